// Answers wait in the browser's storage until the server has confirmed them. They outlive a dropped
// connection, a sign-out and a closed tab, and each has a key, so sending one twice stores it once.
import { Refused, post } from "./server.js";

const RETRY_MS = 2000;

export class Outbox {
  #sending = false;
  #retry;

  /** `listener` has saving(), saved(answer, reply), refused(answer, cause), stuck(error) and idle(). */
  constructor(scope, listener) {
    this.prefix = `outbox:${scope}:`;
    this.listener = listener;
    addEventListener("online", () => this.flush());
  }

  // One item for each answer, so that two tabs never overwrite each other's.
  get answers() {
    const names = Object.keys(localStorage).filter((name) => name.startsWith(this.prefix));
    return names.map((name) => JSON.parse(localStorage.getItem(name))).filter(Boolean).sort((a, b) => a.place - b.place);
  }

  add(answer) {
    const place = Math.max(Date.now(), ...this.answers.map((each) => each.place + 1));
    localStorage.setItem(this.prefix + answer.key, JSON.stringify({ ...answer, place }));
    this.listener.saving();
    this.flush();
  }

  async flush() {
    if (this.#sending) return;
    this.#sending = true;
    clearTimeout(this.#retry);
    try {
      for (let answer; (answer = this.answers[0]); ) await this.#send(answer);
      this.listener.idle();
    } catch (error) {
      this.listener.stuck(error);
      this.#retry = setTimeout(() => this.flush(), RETRY_MS);
    } finally {
      this.#sending = false;
    }
  }

  async #send(answer) {
    const remove = () => localStorage.removeItem(this.prefix + answer.key);
    try {
      const reply = await (await post("decide", answer, { keepalive: true })).json();
      remove();
      this.listener.saved(answer, reply);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      remove();
      this.listener.refused(answer, error.message);
    }
  }
}
