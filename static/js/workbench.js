// The workbench: keys and clicks become decisions.
import { Deck } from "./deck.js";
import { Search, openTree } from "./finder.js";
import { Outbox } from "./outbox.js";
import { propose } from "./proposal.js";
import { get, newKey, post } from "./server.js";
import { clear, countDecision, fail, say, showDay, warn } from "./status.js";

const RENEW_MS = 30_000;
const TYPING_MS = 700;
const byId = (id) => document.getElementById(id);
const [stage, viewForm, uncodable, singleKeys] = ["stage", "view", "uncodable", "single-keys"].map(byId);
const { coder, base } = stage.dataset;
const undoable = JSON.parse(byId("undoable").textContent);
let undoing = "";
let typingUntil = 0;

const outbox = new Outbox(`${base}:${coder}`, {
  saving: () => say("saving", "Saving…"),
  saved(answer, reply) {
    clear("connection");
    if (reply.obstacle) {
      say("stuck", `Not applied: ${reply.firm}`);
      const text = `Your answer for ${reply.firm}, ${reply.decision}, is kept in its history but was not applied. ${reply.obstacle}`;
      warn(answer.key, text, { textContent: "Open the firm", href: reply.url });
    } else if (answer.outcome === "undo") say("saved", `Saved: your answer for ${reply.firm} is undone`);
    else say("saved", `Saved: ${reply.firm} → ${reply.decision}`);
    if (answer.outcome === "undo") deck.open(reply.filing, reply.note).then(renew, fail).finally(() => (undoing = ""));
    else if (!reply.obstacle) countDecision(answer.outcome);
  },
  refused(answer, cause) {
    if (answer.outcome === "undo") undoing = "";
    say("stuck", "Not saved");
    warn(answer.key, `${answer.name ? `Your answer for ${answer.name} was not saved.` : "Nothing was undone."} ${cause}`);
  },
  stuck(error) {
    const count = outbox.answers.length;
    say("stuck", `${count} ${count === 1 ? "decision" : "decisions"} not saved yet`);
    fail(error);
  },
  idle() {
    if (!deck.current && started) deck.fill();
  },
});

const deck = new Deck(stage, {
  view: Object.fromEntries(new FormData(viewForm)),
  unsaved: () => outbox.answers.map((answer) => answer.filing).filter(Boolean),
  prepare(card) {
    new Search(card, (code) => card.pick(code).catch(fail));
    return card;
  },
  fail,
});

function answer(card, outcome, fields = {}) {
  // While an undo is on its way, the coder's keys are meant for the firm that it will bring back.
  if (card !== deck.current || !card.ready || undoing || (card.locked && outcome !== "skip")) return;
  const key = newKey();
  outbox.add({ ...card.fields, ...fields, outcome, key, coder });
  undoable.unshift(key);
  clear("lost");
  clear("request");
  deck.advance();
}

const onCard = {
  async confirm(card) {
    await card.picking;
    if (card.code) answer(card, "code", { code: card.code });
  },
  skip: (card) => answer(card, "skip"),
  refer: (card) => card.find("[data-do=refer]") && answer(card, "refer"),
  uncodable(card) {
    if (card.locked || !card.ready) return;
    uncodable.returnValue = "";
    uncodable.querySelector("form").reset();
    uncodable.showModal();
  },
  search: (card) => (card.find("#search").focus(), card.find("#search").select()),
  note: (card) => card.find("#note").focus(),
  propose,
  tree: (card) => openTree(card).catch(fail),
  next: (card) => card.jump(1),
  previous: (card) => card.jump(-1),
};
const onPage = {
  undo() {
    if (undoing) return;
    if (!undoable.length) return say("", "There is nothing to undo.");
    undoing = newKey();
    outbox.add({ outcome: "undo", target: undoable.shift(), key: undoing, coder });
  },
  keys: () => byId("keys").showModal(),
  unskip: () => post("unskip").then(() => deck.fill(), fail),
};
const KEYS = { "/": "search", "?": "keys", t: "tree", j: "next", k: "previous", n: "note", p: "propose", x: "uncodable", s: "skip", r: "refer", u: "undo" };

function act(name) {
  if (onPage[name]) onPage[name]();
  else if (deck.current) onCard[name](deck.current);
}

document.addEventListener("click", (event) => {
  const control = event.target.closest("[data-do], [data-pick]");
  if (!control || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const { do: name, pick: code } = control.dataset;
  if (event.detail > 1 && name !== "next" && name !== "previous") return;
  if (code) byId("tree").close();
  deck.current?.rest();
  if (name) act(name);
  else deck.current.picking = deck.current.pick(code).catch(fail);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || event.isComposing) return;
  const digit = /^[1-9]$/.test(key);
  if (uncodable.open && digit) uncodable.querySelectorAll("[name=reason]")[key - 1]?.click();
  if (document.querySelector("dialog[open]")) return;
  const action = KEYS[key.toLowerCase()];
  if (key === "Escape") deck.current?.rest();
  else if (key === "Enter" && !target.closest("a, button, summary, select")) {
    if (!event.repeat) act("confirm");
  } else if (target.matches("#search, #note, select") || !singleKeys.checked) return;
  else if (digit) deck.current?.selectKey(key);
  else if (key.length !== 1) return;
  else if (!action || (action === "search" && !deck.current) || (event.timeStamp < typingUntil && action !== "search")) {
    // A word typed outside the search box must not skip, refer and undo its way through the queue.
    typingUntil = event.timeStamp + TYPING_MS;
    return;
  } else if (!event.repeat || action === "next" || action === "previous") act(action);
  event.preventDefault();
});

uncodable.addEventListener("submit", ({ target, submitter }) => {
  const reason = new FormData(target).get("reason");
  uncodable.close();
  if (submitter.value) answer(deck.current, "uncodable", { reason });
});
for (const dialog of document.querySelectorAll("dialog")) {
  dialog.addEventListener("close", () => document.activeElement.matches("#search, #note") || deck.current?.rest());
}

singleKeys.checked = localStorage.getItem("single-keys") !== "false";
singleKeys.addEventListener("change", () => localStorage.setItem("single-keys", singleKeys.checked));

async function renew() {
  try {
    const reply = await deck.renew();
    showDay(reply);
    if (!outbox.answers.length) clear("connection");
    if (reply.lostCurrent) warn("lost", "This firm was decided or taken elsewhere while the page was idle. Skip it with S.");
  } catch (error) {
    fail(error);
  }
}

const release = () => post("release", {}, { keepalive: true }).catch(() => {});
viewForm.addEventListener("change", () => release().then(() => viewForm.submit()));
// With answers unsent, the leases are left to run out, so that the firms are still the coder's on return.
addEventListener("pagehide", () => outbox.answers.length || release());
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
document.addEventListener("visibilitychange", () => document.hidden || renew());
addEventListener("online", renew);
setInterval(renew, RENEW_MS);

let started = false;
await outbox.flush();
if (stage.dataset.filing) {
  await deck.open(stage.dataset.filing).catch(fail);
  history.replaceState(null, "", location.pathname);
}
started = true;
await deck.fill();
renew();
// The server builds its search index on first use: better now than under the coder's fingers.
get("search", { q: "" }).catch(() => {});
