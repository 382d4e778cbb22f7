// A coder's proposal of an index entry for the picked industry.
import { post } from "./server.js";
import { clear, fail, say } from "./status.js";

const SHORT_TEXT = 80;
const dialog = document.getElementById("proposal");
const input = dialog.querySelector("input");
let code = "";

/** It starts from the words that the coder has selected, or else from a short text. */
export function propose(card) {
  code = card.code;
  if (!code) return say("", "Pick an industry first, then propose an entry for it.");
  const text = card.find(".prose .muted") ? "" : card.find(".prose").textContent.trim();
  input.value = String(getSelection()).trim() || (text.length <= SHORT_TEXT ? text : "");
  const picked = card.all(".option").find((option) => option.dataset.code === code);
  dialog.querySelector("[data-industry]").textContent = picked?.querySelector(".name > span").textContent ?? code;
  dialog.showModal();
  input.select();
}

dialog.addEventListener("submit", ({ submitter }) => {
  if (!submitter.value) return;
  clear("request");
  post("propose", { code, text: input.value }).then(async (reply) => say("saved", await reply.text()), fail);
});
