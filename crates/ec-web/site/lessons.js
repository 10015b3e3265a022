// The part of the page that steps through a code.
import { element, replaceUrl, say } from "./dom.js";
import init, { explain } from "./pkg/ec_web.js";

const slider = element("step", HTMLInputElement);
const [back, next] = ["back", "next"].map((id) => element(id, HTMLButtonElement));
const text = element("step-text", HTMLElement);
const count = element("count", HTMLElement);
const sheet = element("sheet", HTMLElement);
const picture = element("picture", HTMLImageElement);

/** @type {import("./pkg/ec_web.js").Step[]} */
let steps = [];

/**
 * @param {number} number The step, counted from 1.
 * @returns {void}
 */
function show(number) {
  const step = steps[number - 1];
  if (!step) return;
  slider.valueAsNumber = number;
  // A button that is really disabled would lose the keyboard's focus.
  back.ariaDisabled = String(number === 1);
  next.ariaDisabled = String(number === steps.length);
  say(count, `${number} of ${steps.length}`);
  say(text, step.text);
  // As an image, the picture can neither run nor load anything.
  picture.src = replaceUrl(picture.src, new Blob([step.svg], { type: "image/svg+xml" }));
}

/** @returns {void} */
function start() {
  const method = element("method", HTMLSelectElement).value;
  const [message, probabilities] = ["message", "probabilities"].map((id) => element(id, HTMLInputElement).value);
  steps.splice(0).forEach((step) => step.free());
  try {
    steps = explain(method, message, probabilities);
  } catch (error) {
    back.ariaDisabled = next.ariaDisabled = "true";
    say(count, "");
    say(text, error instanceof Error ? error.message : String(error), true);
  }
  sheet.hidden = slider.disabled = steps.length === 0;
  slider.max = String(steps.length);
  show(1);
}

back.addEventListener("click", () => show(slider.valueAsNumber - 1));
next.addEventListener("click", () => show(slider.valueAsNumber + 1));
slider.addEventListener("input", () => show(slider.valueAsNumber));

try {
  await init();
  element("inputs", HTMLElement).addEventListener("input", start);
  start();
} catch {
  say(text, "This page needs a browser with WebAssembly SIMD.", true);
}
