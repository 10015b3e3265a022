/**
 * The element with this id.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function element(id, type) {
  const found = document.getElementById(id);
  if (!(found instanceof type)) throw new TypeError(`#${id} is missing`);
  return found;
}

/**
 * Shows a message. It is only ever text, whatever it holds.
 * @param {HTMLElement} place
 * @param {string} message
 * @param {boolean} [isError]
 * @returns {void}
 */
export function say(place, message, isError = false) {
  place.textContent = message;
  place.classList.toggle("error", isError);
}

/**
 * An address for `blob`, in place of an `old` one whose memory is released.
 * @param {string} old
 * @param {Blob} blob
 * @returns {string}
 */
export function replaceUrl(old, blob) {
  URL.revokeObjectURL(old);
  return URL.createObjectURL(blob);
}
