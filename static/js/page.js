// What every page does: shows times in the reader's zone, and says when a background request fails.
export function localiseTimes(root) {
  for (const time of root.querySelectorAll("time[datetime]")) {
    const style = "clock" in time.dataset ? { timeStyle: "short" } : { dateStyle: "medium", timeStyle: "short" };
    time.textContent = new Date(time.dateTime).toLocaleString([], style);
  }
}

function showProblem(text) {
  const notice = document.getElementById("connection_notice");
  notice.textContent = text;
  notice.hidden = !text;
}

localiseTimes(document);
document.addEventListener("htmx:afterSwap", () => localiseTimes(document));
document.addEventListener("htmx:afterRequest", ({ detail }) => detail.successful && showProblem(""));
document.addEventListener("htmx:sendError", () => showProblem("The server cannot be reached, so this page may be out of date."));
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  if (xhr.status === 422) showProblem(xhr.responseText);
  else if (xhr.status === 401 || xhr.status === 403) showProblem("Your sign-in has expired. Reload the page.");
  else showProblem(`The server answered with error ${xhr.status}.`);
});

// A slider and the number box beside it show the same value.
for (const slider of document.querySelectorAll("[data-mirrors]")) {
  const box = document.getElementById(slider.dataset.mirrors);
  slider.addEventListener("input", () => (box.value = slider.value));
  box.addEventListener("input", () => (slider.value = box.value));
}
