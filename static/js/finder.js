// Finding an industry that is not suggested: search as you type, and the tree.
import { fragment, get } from "./server.js";
import { fail } from "./status.js";

export class Search {
  #latest = Promise.resolve();

  constructor(card, pick) {
    Object.assign(this, { card, pick, input: card.find("#search"), list: card.find("#hits") });
    this.input.addEventListener("input", () => (this.#latest = this.#run().catch(fail)));
    this.input.addEventListener("keydown", (event) => this.#key(event));
    this.input.addEventListener("blur", () => this.#open(false));
    this.input.addEventListener("focus", () => this.#open(Boolean(this.input.value)));
    // Keeps the focus in the box, or the list would close before the click lands.
    this.list.addEventListener("mousedown", (event) => event.preventDefault());
  }

  get #hits() {
    return [...this.list.querySelectorAll("[data-pick]")];
  }

  async #run() {
    const q = this.input.value;
    let found = "";
    try {
      if (q.trim()) found = await fragment(await get("search", { q }));
    } finally {
      // A slow answer must not replace a later one, and a failure must not leave old hits to be picked.
      if (q === this.input.value) {
        this.list.replaceChildren(found);
        this.#open(Boolean(found) && document.activeElement === this.input);
        this.#highlight(0);
      }
    }
  }

  #open(open) {
    this.list.hidden = !open;
    this.input.ariaExpanded = String(open);
  }

  #highlight(place) {
    this.#hits.forEach((hit, index) => (hit.ariaSelected = String(index === place)));
    this.#hits[place]?.scrollIntoView({ block: "nearest" });
    this.input.setAttribute("aria-activedescendant", this.#hits[place]?.id ?? "");
  }

  #key(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const place = () => this.#hits.findIndex((hit) => hit.ariaSelected === "true");
    // On a blind firm the box already has the focus, and the key that opens it is pressed from habit.
    if (event.key === "/" && !this.input.value) return event.preventDefault();
    if (step) {
      this.#highlight((place() + step + this.#hits.length) % this.#hits.length);
    } else if (event.key === "Enter" && !event.isComposing && !event.repeat) {
      if (!this.input.value.trim()) return;
      // A quick typist presses Enter before the hits are back, and again to confirm.
      this.card.select("");
      this.card.rest();
      this.card.picking = this.#latest.then(() => {
        const hit = this.#hits[place()];
        return hit ? this.pick(hit.dataset.pick) : this.input.focus();
      });
    } else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

const dialog = document.getElementById("tree");
const branches = document.getElementById("branches");

export async function openTree(card) {
  branches.replaceChildren(await fragment(await get("tree", { filing: card.filing })));
  branches.dataset.filing = card.filing;
  dialog.showModal();
  const nodes = [...branches.querySelectorAll(".node")];
  nodes.reduce((best, node) => (Number(node.dataset.score) > Number(best.dataset.score) ? node : best)).focus();
}

// Toggling does not bubble, so it is caught on its way down.
branches.addEventListener("toggle", ({ target }) => target.open && loadBranch(target), true);

async function loadBranch(node) {
  try {
    const children = await fragment(await get("tree", { code: node.dataset.code, filing: branches.dataset.filing }));
    if (!node.querySelector("ul")) node.append(children);
  } catch (error) {
    node.open = false;
    fail(error);
  }
}

branches.addEventListener("keydown", (event) => {
  const node = event.target.closest(".node");
  if (!node || !event.key.startsWith("Arrow")) return;
  event.preventDefault();
  const own = node.matches("summary") ? node.parentElement : null;
  const visible = [...branches.querySelectorAll(".node")].filter((each) => each.checkVisibility());
  if (event.key === "ArrowRight" && own && !own.open) own.open = true;
  else if (event.key === "ArrowLeft" && own?.open) own.open = false;
  else if (event.key === "ArrowLeft") node.closest("ul").closest("details")?.querySelector("summary").focus();
  else visible[visible.indexOf(node) + (event.key === "ArrowUp" ? -1 : 1)]?.focus();
});
