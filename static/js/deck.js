// The firms that this page holds: the one on the screen, and the next one, already loaded.
import { Card } from "./card.js";
import { localiseTimes } from "./page.js";
import { Refused, fragment, post } from "./server.js";

const IN_HAND = 2;
const LOOK_AGAIN_MS = 10_000;
const RETRY_MS = 2000;

export class Deck {
  cards = [];
  #filling = false;
  #again = false;
  #timer;

  /** `unsaved()` gives the filings answered here that the server may still think are waiting. */
  constructor(stage, { view, unsaved, prepare, fail }) {
    Object.assign(this, { stage, view, unsaved, prepare, fail });
  }

  get current() {
    return this.cards[0];
  }

  get have() {
    return [...this.cards.map((card) => card.filing), ...this.unsaved()];
  }

  async #draw(fields) {
    const element = (await fragment(await post("next", { ...this.view, ...fields }))).firstElementChild;
    localiseTimes(element);
    return element.matches(".card") ? this.prepare(new Card(element, this.fail)) : element;
  }

  async fill() {
    this.#again = this.#filling;
    if (this.#filling) return;
    this.#filling = true;
    clearTimeout(this.#timer);
    try {
      while (this.cards.length < IN_HAND) {
        const drawn = await this.#draw({ have: this.have });
        if (!(drawn instanceof Card)) {
          if (!this.current && !this.unsaved().length && !drawn.isEqualNode(this.stage.firstChild)) this.stage.replaceChildren(drawn);
          this.#timer = setTimeout(() => this.fill(), LOOK_AGAIN_MS);
          break;
        }
        if (this.have.includes(drawn.filing)) continue;
        if (this.cards.push(drawn) === 1) drawn.show(this.stage);
      }
    } catch (error) {
      if (!this.current) this.fail(error);
      if (!(error instanceof Refused)) this.#timer = setTimeout(() => this.fill(), RETRY_MS);
    } finally {
      this.#filling = false;
      if (this.#again) this.fill();
    }
  }

  advance() {
    this.cards.shift();
    if (this.current) this.current.show(this.stage);
    else this.stage.replaceChildren(Object.assign(document.createElement("p"), { className: "empty muted", textContent: "Waiting for the next firm…" }));
    this.fill();
  }

  /** Put one filing on the screen, ahead of the others. */
  async open(filing, note = "") {
    const card = await this.#draw({ filing });
    this.cards = [card, ...this.cards.filter((each) => each.filing !== card.filing)];
    card.find("#note").value = note;
    card.show(this.stage);
  }

  /** Renew the leases. A firm that has gone elsewhere is dropped, unless it is the one being read. */
  async renew() {
    const reply = await (await post("renew", { ...this.view, have: this.have })).json();
    const lost = (card) => card.element.dataset.lane && reply.lost.includes(Number(card.filing));
    const before = this.cards.length;
    this.cards = this.cards.filter((card) => card === this.current || !lost(card));
    if (this.cards.length < before) this.fill();
    return { ...reply, lostCurrent: Boolean(this.current && lost(this.current) && !this.current.locked) };
  }
}
