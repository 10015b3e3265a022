/** From few bits to many, as `.scale` in the style sheet. */
const COLOURS = [
  [0, 0, 0],
  [120, 28, 109],
  [237, 105, 37],
  [252, 255, 164],
];

/** For each Exif orientation, where the x axis and the y axis go. */
const TURNS = [
  [1, 0, 0, 1],
  [-1, 0, 0, 1],
  [-1, 0, 0, -1],
  [1, 0, 0, -1],
  [0, 1, 1, 0],
  [0, 1, -1, 0],
  [0, -1, -1, 0],
  [0, -1, 1, 0],
];

const MAX_SIDE = 1600;

/**
 * Paints a map the way round that a browser shows its photo.
 * @param {HTMLCanvasElement} canvas
 * @param {import("./worker.js").Map} map
 * @returns {number} The bits that get the brightest colour. One square in a hundred has more.
 */
export function paint(canvas, { width, height, orientation, bits }) {
  const most = Math.max(1, Math.ceil(bits.toSorted()[Math.floor(0.99 * bits.length)]));
  const squares = new ImageData(Math.ceil(width / 8), Math.ceil(height / 8));
  bits.forEach((count, square) => {
    const place = Math.min(count / most, 0.999) * (COLOURS.length - 1);
    const [low, high] = COLOURS.slice(Math.floor(place));
    squares.data.set([...low.map((from, k) => from + (high[k] - from) * (place % 1)), 255], 4 * square);
  });
  const unturned = new OffscreenCanvas(squares.width, squares.height);
  unturned.getContext("2d")?.putImageData(squares, 0, 0);

  const scale = Math.min(1, MAX_SIDE / Math.max(width, height));
  const sides = [width, height].map((side) => Math.ceil(side * scale));
  [canvas.width, canvas.height] = orientation > 4 ? sides.toReversed() : sides;
  const context = canvas.getContext("2d");
  if (context) {
    const [a, b, c, d] = TURNS[orientation - 1].map((entry) => entry * scale);
    context.imageSmoothingEnabled = 8 * scale < 1;
    context.setTransform(a, b, c, d, canvas.width / 2, canvas.height / 2);
    context.drawImage(unturned, -width / 2, -height / 2, 8 * squares.width, 8 * squares.height);
  }
  return most;
}
