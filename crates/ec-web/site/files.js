// The part of the page that takes a file.
import { element, replaceUrl, say } from "./dom.js";
import { paint } from "./heat.js";

const picker = element("file", HTMLInputElement);
const level = element("level", HTMLSelectElement);
const status = element("file-status", HTMLElement);
const progress = element("progress", HTMLProgressElement);
const download = element("download", HTMLAnchorElement);
const figure = element("map", HTMLElement);
const photo = element("photo", HTMLImageElement);
const heat = element("heat", HTMLCanvasElement);
const opacity = element("opacity", HTMLInputElement);

/** @type {Worker | undefined} */
let worker;

/** @type {(count: number) => string} */
const bytes = (count) => `${count.toLocaleString("en")} bytes`;

/**
 * @param {File} file
 * @param {import("./worker.js").Report} report
 * @returns {void}
 */
function show(file, report) {
  progress.hidden = report.kind !== "progress";
  if (report.kind === "progress") {
    progress.value = report.share;
  } else if (report.kind === "error") {
    say(status, `${file.name}: ${report.message}`, true);
  } else if (report.kind === "map") {
    photo.hidden = figure.hidden = false;
    photo.src = replaceUrl(photo.src, report.photo);
    say(element("most", HTMLElement), `${paint(heat, report.map)} or more`);
  } else {
    const { isRestored, result, seconds } = report;
    const [original, packed] = isRestored ? [result.size, file.size] : [file.size, result.size];
    const saving = packed < original ? `${(100 - (100 * packed) / original).toFixed(1)}% saved` : "no saving";
    const verb = isRestored ? "Restored and checked" : "Compressed";
    say(status, `${bytes(file.size)} → ${bytes(result.size)}: ${saving}. ${verb} in ${seconds.toFixed(1)} s.`);
    download.download = isRestored ? file.name.replace(/\.ec$/, "") || "restored" : `${file.name}.ec`;
    download.href = replaceUrl(download.href, result.slice(0, result.size, "application/octet-stream"));
    download.hidden = false;
    say(download, `Download ${download.download}`);
  }
}

/**
 * Starts on the chosen file, and gives up any before it.
 * @returns {void}
 */
function start() {
  const file = picker.files?.[0];
  if (!file) return;
  worker?.terminate();
  download.hidden = figure.hidden = true;
  progress.hidden = false;
  progress.removeAttribute("value");
  say(status, `Working on ${file.name}…`);
  worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onmessage = ({ data }) => show(file, data);
  worker.onerror = () => show(file, { kind: "error", message: "the page's worker could not start" });
  worker.postMessage({ file, level: level.value });
}

/** @returns {void} */
function setOpacity() {
  heat.style.opacity = opacity.value;
}

picker.addEventListener("change", start);
level.addEventListener("change", start);
opacity.addEventListener("input", setOpacity);
setOpacity();
// A browser shows no arithmetic-coded or 12-bit JPEG, and then the map stands alone.
photo.addEventListener("error", () => (photo.hidden = true));

for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
  addEventListener(type, (event) => {
    const files = event.dataTransfer;
    if (!files?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", type === "dragover");
    if (type === "drop" && files.files.length > 1) {
      say(status, "Drop one file at a time.", true);
    } else if (type === "drop") {
      picker.files = files.files;
      start();
    }
  });
}
