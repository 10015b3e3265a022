// Compresses or restores one file, away from the page's thread.
import init, { bitMap, compress, decompress } from "./pkg/ec_web.js";

/**
 * @typedef {{ width: number, height: number, orientation: number, bits: Float32Array }} Map
 * @typedef {{ kind: "progress", share: number }
 *   | { kind: "done", isRestored: boolean, result: Blob, seconds: number }
 *   | { kind: "map", map: Map, photo: Blob }
 *   | { kind: "error", message: string }} Report
 */

const MAGIC = [0xec, 0x65, 0x63];

/** @type {(report: Report) => void} */
const send = (report) => postMessage(report);

/** @type {(bytes: Uint8Array) => Blob} */
const toBlob = (bytes) => new Blob([/** @type {Uint8Array<ArrayBuffer>} */ (bytes)]);

/**
 * @param {File} file
 * @param {string} level
 * @returns {Promise<void>}
 */
async function convert(file, level) {
  await init();
  const input = new Uint8Array(await file.arrayBuffer());
  const isRestored = file.name.endsWith(".ec") || MAGIC.every((byte, at) => input[at] === byte);
  /** @type {(share: number) => void} */
  const report = (share) => send({ kind: "progress", share });
  const start = performance.now();
  const output = isRestored ? decompress(input, null, report) : compress(input, level, report);
  const [seconds, result] = [(performance.now() - start) / 1000, toBlob(output)];
  send({ kind: "done", isRestored, result, seconds });
  try {
    const { width, height, orientation, bits } = bitMap(isRestored ? output : input);
    send({ kind: "map", map: { width, height, orientation, bits }, photo: isRestored ? result : file });
  } catch {
    // Only a JPEG has a map.
  }
}

addEventListener("message", (/** @type {MessageEvent<{ file: File, level: string }>} */ { data }) => {
  convert(data.file, data.level)
    .catch((error) => {
      const isTrap = error instanceof WebAssembly.RuntimeError;
      send({ kind: "error", message: isTrap ? "too large for a browser; use ec-cli" : error.message });
    })
    .finally(close);
});
