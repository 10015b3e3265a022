// The page in Chromium, after `cargo xtask dist --only cli --only web`. Screenshots go to
// target/screenshots. CHROMIUM names the browser if it is not on the PATH.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const photo = readFileSync(join(root, "docs/sample.jpg"));
const cli = (args, input) => execFileSync(join(root, "target/dist/ec-cli/ec-cli"), args, { input, maxBuffer: 1 << 28 });
const phone = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 2, isMobile: true, hasTouch: true };
let server, address, browser;

before(async () => {
  server = spawn(join(root, "target/release/xtask"), ["web", "--built", "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
  [address] = /http:\S+/.exec(String(await once(server.stdout, "data")));
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
});

after(async () => {
  server.kill();
  await browser?.close();
});

/** A test on a fresh page, which must log no error and only fetch its own files. */
function onPage(name, body, options = {}) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1100, height: 900 }, ...options });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.context().on("request", (request) => {
      const isOwn = request.url().replace("blob:", "").startsWith(address) && !request.url().includes("?");
      if (!isOwn || request.method() !== "GET") faults.push(request.url());
    });
    await page.goto(address);
    await page.getByText("1 of").waitFor();
    await body(page);
    assert.deepEqual(faults, []);
    await page.close();
  });
}

const choose = (page, name, buffer) => page.setInputFiles("#file", { name, mimeType: "application/octet-stream", buffer });
const shoot = (page, name) => page.screenshot({ path: join(root, `target/screenshots/${name}.png`), fullPage: true });

async function downloaded(page, press = () => page.click("#download")) {
  const [download] = await Promise.all([page.waitForEvent("download"), press()]);
  return [download.suggestedFilename(), readFileSync(await download.path())];
}

async function allSteps(page, method, message, probabilities = "") {
  await page.selectOption("#method", method);
  await page.fill("#message", message);
  await page.fill("#probabilities", probabilities);
  const texts = [await page.textContent("#step-text")];
  while ((await page.getAttribute("#next", "aria-disabled")) === "false") {
    await page.click("#next");
    texts.push(await page.textContent("#step-text"));
  }
  return texts;
}

const picture = (page, ...args) => page.evaluate(async (args) => (await import("./pkg/ec_web.js")).explain(...args).at(-1).svg, args);

onPage("a photo gives the bytes of ec-cli at each level, and comes back", async (page) => {
  for (const level of ["max", "fast", "default"]) {
    await page.selectOption("#level", level);
    await choose(page, "photo.jpg", photo);
    assert.deepEqual(await downloaded(page), ["photo.jpg.ec", cli(["compress", "-q", "--level", level], photo)]);
  }
  const packed = cli(["compress", "-q"], photo);
  assert.match(await page.textContent("#file-status"), new RegExp(`${(100 - (100 * packed.length) / photo.length).toFixed(1)}% saved`));
  await page.locator("#map").waitFor();
  await allSteps(page, "huffman", "abracadabra");
  await shoot(page, "desktop");
  await choose(page, "photo.jpg.ec", packed);
  assert.deepEqual(await downloaded(page), ["photo.jpg", photo]);
  await page.locator("#map").waitFor();
});

onPage("a dropped file is worked on with rising progress, and the page stays live", async (page) => {
  const shares = await page.evaluate(async (bytes) => {
    const [dataTransfer, bar, shares] = [new DataTransfer(), document.querySelector("progress"), []];
    dataTransfer.items.add(new File([new Uint8Array(bytes)], "dropped.jpg"));
    new MutationObserver(() => shares.push(bar.value)).observe(bar, { attributeFilter: ["value"] });
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    while (!bar.hidden) await new Promise(requestAnimationFrame);
    return shares;
  }, [...photo]);
  assert.ok(shares.length > 3 && shares.at(-1) > 0.9, String(shares));
  assert.deepEqual(shares, shares.toSorted((a, b) => a - b));
  assert.equal(await page.textContent("#download"), "Download dropped.jpg.ec");
});

onPage("the map adds up to the picture's bits, and turns with it", async (page) => {
  const [bits, version] = await page.evaluate(async (bytes) => {
    const ec = await import("./pkg/ec_web.js");
    return [ec.bitMap(new Uint8Array(bytes)).bits.reduce((sum, count) => sum + count), ec.version()];
  }, [...photo]);
  const baseline = cli(["jpeg", "optimize", "-", "-o", "-", "--baseline", "--strip", "-q"], photo);
  assert.ok(Math.abs(bits / 8 / baseline.length - 1) < 0.03);
  assert.match(version, /simd128/);

  const exif = Buffer.from("ffe100224578696600004d4d002a00000008000101120003000000010006000000000000", "hex");
  const corners = () => page.evaluate(() => {
    const canvas = document.querySelector("canvas");
    const at = (x, y) => canvas.getContext("2d").getImageData(x ? canvas.width - 4 : 3, y ? canvas.height - 4 : 3, 1, 1).data.join();
    return [at(0, 0), at(1, 0), at(1, 1), at(0, 1)];
  });
  await choose(page, "upright.jpg", photo);
  await page.locator("#map").waitFor();
  const upright = await corners();
  await choose(page, "turned.jpg", Buffer.concat([photo.subarray(0, 2), exif, photo.subarray(2)]));
  await page.locator("#map").waitFor();
  assert.deepEqual(await corners(), [upright[3], ...upright.slice(0, 3)]);
  assert.ok(new Set(upright).size > 1);
  await shoot(page, "turned");
});

onPage("other files are taken, and damage is named", async (page) => {
  for (const bytes of [Buffer.alloc(0), Buffer.from("plain text, ".repeat(500))]) {
    await choose(page, "notes.txt", bytes);
    assert.deepEqual(await downloaded(page), ["notes.txt.ec", cli(["compress", "-q"], bytes)]);
    assert.ok(await page.isHidden("#map"));
  }
  await choose(page, "<b>cut.ec", cli(["compress", "-q"], photo).subarray(0, 5000));
  await page.getByText("<b>cut.ec: the file is cut short").waitFor();
  assert.ok(await page.isHidden("#download"));
});

onPage("the lessons have the answers and the pictures of explain", async (page) => {
  const probabilities = "a=.2,b=.4,c=.2,d=.15,e=.05";
  const explain = (method, ...more) => String(cli(["explain", method, "--probs", probabilities, "--message", "bead", ...more]));
  const huffman = await allSteps(page, "huffman", "bead", probabilities);
  assert.equal(huffman[1], "Join the lightest trees, d (0.15) and e (0.05), into [1] (0.2).");
  assert.equal(huffman.at(-1).split(":")[1].replaceAll(" ", ""), JSON.parse(explain("huffman", "--json")).encoded);
  assert.equal(await picture(page, "huffman", "bead", probabilities), explain("huffman", "--svg"));
  await page.fill("#step", "3");
  await shoot(page, "huffman");

  const arithmetic = await allSteps(page, "arithmetic", "bead", probabilities);
  assert.equal(arithmetic[0], "b keeps its 0.4 of the interval, which is now [0.2, 0.6).");
  assert.ok(arithmetic.at(-1).endsWith(`: ${JSON.parse(explain("arithmetic", "--json")).prefix_free_code}`));
  assert.equal(await picture(page, "arithmetic", "bead", probabilities), explain("arithmetic", "--svg"));
  await shoot(page, "arithmetic");

  const golomb = await allSteps(page, "golomb", "0 7, 13 2");
  assert.equal(golomb.at(-1).split(":")[1].replaceAll(" ", ""), JSON.parse(cli(["explain", "golomb", "0,7,13,2", "--json"])).encoded);
  await shoot(page, "golomb");
  assert.match((await allSteps(page, "golomb", "bead", probabilities))[1], /^e has rank 4/);
});

onPage("what is typed stays text, and a mistake gets a message", async (page) => {
  const elements = await page.locator("*").count();
  for (const method of ["huffman", "arithmetic", "golomb"]) {
    const texts = await allSteps(page, method, "<img/src/onerror> </svg>&", "<img/src/onerror>=1, </svg>&=2");
    assert.ok(texts.some((text) => text.includes("<img/src/onerror>")));
    await page.evaluate(() => document.getElementById("picture").decode());
    assert.ok((await allSteps(page, method, "aaa")).length > 1);
    assert.match((await allSteps(page, method, "ab", "a=1,b=oops"))[0], /'oops'/);
    assert.match((await allSteps(page, method, "ax", "a=1,b=1"))[0], /'x' is not a symbol/);
    assert.match((await allSteps(page, method, ""))[0], /empty|type a message/);
  }
  assert.equal(await page.locator("*").count(), elements);
});

onPage("the keyboard reaches everything", async (page) => {
  await choose(page, "photo.jpg", photo);
  await page.locator("#map").waitFor();
  const tab = async () => (await page.keyboard.press("Tab"), page.evaluate(() => document.activeElement.id));
  assert.deepEqual([await tab(), await tab(), await tab()], ["file", "level", "download"]);
  assert.equal((await downloaded(page, () => page.keyboard.press("Enter")))[0], "photo.jpg.ec");
  for (const id of ["opacity", "method", "message", "probabilities", "back", "next"]) assert.equal(await tab(), id);
  await page.keyboard.press("Enter");
  assert.equal(await tab(), "step");
  await page.keyboard.press("ArrowRight");
  assert.match(await page.textContent("#count"), /^3 of/);
});

onPage("a phone needs no sideways scrolling", async (page) => {
  await choose(page, `${"long".repeat(20)}.jpg`, photo);
  await page.locator("#map").waitFor();
  await page.selectOption("#method", "arithmetic");
  await page.tap("#next");
  await shoot(page, "phone");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), phone.viewport.width);
}, { ...phone, colorScheme: "dark" });
