// One firm on the screen: the picked industry, and its key phrases in the text.
import { fragment, get } from "./server.js";

// The next firm appears at once, so the second half of a double click or a bounced key would decide it unseen.
const SETTLE_MS = 250;

export class Card {
  #mark = -1;
  #picks = 0;
  code = "";
  picking = Promise.resolve();

  constructor(element, fail) {
    this.element = element;
    this.fail = fail;
    this.filing = element.dataset.filing;
    this.locked = "locked" in element.dataset;
    element.addEventListener("change", ({ target }) => target.name === "code" && this.select(target.value));
  }

  find = (selector) => this.element.querySelector(selector);
  all = (selector) => [...this.element.querySelectorAll(selector)];

  get ready() {
    return "ready" in this.element.dataset;
  }

  show(stage) {
    delete this.element.dataset.ready;
    setTimeout(() => (this.element.dataset.ready = ""), SETTLE_MS);
    stage.replaceChildren(this.element);
    this.shownAt = performance.now();
    const code = this.code || this.element.dataset.start;
    if (code) this.picking = this.pick(code).catch(this.fail);
    else this.select("");
    // With nothing to pick from, the coder will type, and those letters must not act as keys.
    if (this.find(".option") || this.locked) this.rest();
    else this.find("#search").focus();
  }

  /** Put the focus where single keys work and the arrows scroll the text. */
  rest() {
    this.find(".firm .scroll").focus({ preventScroll: true, focusVisible: false });
  }

  select(code) {
    this.#picks += 1;
    this.code = code;
    for (const radio of this.all("[name=code]")) radio.checked = radio.value === code;
    for (const detail of this.all(".detail")) detail.hidden = detail.dataset.code !== code;
    for (const mark of this.all(".prose mark")) mark.className = mark.dataset.for.split("|").includes(code) ? "on" : "";
    this.find(".details").scrollTop = 0;
    this.find("[data-picked]").textContent = code;
    this.find("[data-do=confirm]").disabled = !code || this.locked;
    const text = this.find(".firm .scroll");
    const marks = this.all(".prose mark.on").length;
    this.#mark = -1;
    this.find(".jump").hidden = !marks || text.scrollHeight <= text.clientHeight;
    this.find("[data-marks]").textContent = `${marks} marked`;
  }

  selectKey(key) {
    const { code, pick } = this.find(`[data-key="${key}"]`)?.dataset ?? {};
    if (code) this.select(code);
    else if (pick) this.find(`[data-key="${key}"]`).click();
  }

  /** Pick any industry. One that is not among the suggestions joins them as the sixth. */
  async pick(code) {
    const listed = (wanted) => this.all(".option").some((option) => option.dataset.code === wanted);
    if (!listed(code)) {
      // Until it has arrived nothing is picked, so a failure cannot leave Enter confirming the old pick.
      this.select("");
      const turn = this.#picks;
      const parts = await fragment(await get("option", { code, filing: this.filing }));
      if (turn !== this.#picks) return;
      const [option, detail] = parts.firstElementChild.children;
      code = option.dataset.code;
      if (!listed(code)) {
        for (const old of this.all("[data-own]")) old.remove();
        option.dataset.own = detail.dataset.own = "";
        this.find(".options").append(option);
        this.find(".details").prepend(detail);
      }
    }
    this.select(code);
  }

  jump(step) {
    const marks = this.all(".prose mark.on");
    if (!marks.length) return;
    marks[this.#mark]?.classList.remove("here");
    this.#mark = (Math.max(this.#mark, step < 0 ? 0 : -1) + step + marks.length) % marks.length;
    marks[this.#mark].classList.add("here");
    marks[this.#mark].scrollIntoView({ block: "center" });
    this.find("[data-marks]").textContent = `${this.#mark + 1} of ${marks.length} marked`;
  }

  /** What goes with any decision on this card. */
  get fields() {
    const { assignment, prediction, document: seen_document, name } = this.element.dataset;
    return {
      filing: this.filing,
      name,
      note: this.find("#note").value,
      seconds: ((performance.now() - this.shownAt) / 1000).toFixed(1),
      seen_assignment: assignment,
      seen_prediction: prediction,
      seen_document,
    };
  }
}
