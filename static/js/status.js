// What the workbench tells the coder: whether their work is saved, what went wrong, and the day so far.
import { Refused, SignedOut } from "./server.js";

const [saving, day, problems, stage] = ["saving", "day", "problems", "stage"].map((id) => document.getElementById(id));
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
let counts;

export function say(state, text) {
  saving.dataset.state = state;
  saving.textContent = saving.title = text;
}

export function showDay(latest = counts) {
  counts = latest;
  if (counts) day.textContent = `${counts.today.toLocaleString()} coded today · ${Math.max(counts.waiting, 0).toLocaleString()} waiting`;
}

/** Keep the day's figures moving between the server's own counts. */
export function countDecision(outcome) {
  if (!counts || outcome === "skip") return;
  showDay({ today: counts.today + (outcome === "refer" ? 0 : 1), waiting: counts.waiting - 1 });
}

export function clear(topic) {
  problems.querySelector(`[data-topic="${topic}"]`)?.remove();
}

/** A notice that stays until it is dismissed or its topic is cleared. */
export function warn(topic, text, link) {
  if (problems.querySelector(`[data-topic="${topic}"]`)?.firstChild.textContent === text) return;
  clear(topic);
  const notice = make("p", { className: "notice error", textContent: text });
  notice.dataset.topic = topic;
  if (link) notice.append(make("a", link));
  notice.append(make("button", { className: "link", textContent: "Dismiss", onclick: () => notice.remove() }));
  problems.append(notice);
}

export function fail(error) {
  if (error instanceof Refused) warn("request", error.message);
  else if (error instanceof SignedOut) {
    const link = { textContent: "Sign in", href: `${stage.dataset.signIn}?next=${encodeURIComponent(location.pathname)}` };
    warn("connection", "Your sign-in has expired. Unsaved decisions are kept in this browser, and are saved once you are back.", link);
  } else warn("connection", "The server is not answering. Unsaved decisions are kept in this browser, and it keeps trying.");
}
