/* Uses pages as a person would. See test_the_page_plays_in_a_browser, which makes them.
 * Usage: node drive_page.js RUN.html TRACKS.csv NAME THINNED.html ODD.html SAVED.geojson */
"use strict";

const assert = require("assert");
const fs = require("fs");
const { pathToFileURL } = require("url");
const { Browser } = require("./browser.js");

const [runPage, tracksFile, oddName, thinnedPage, oddPage, savedFile] = process.argv.slice(2);
const browser = new Browser();
const node = (id) => `document.getElementById("${id}")`;
const text = (id) => browser.evaluate(`${node(id)}.textContent`);
const time = async () => Number(await browser.evaluate(`${node("scrub")}.value`));
const painted = () => browser.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))");
const picture = () => browser.evaluate(`${node("map")}.toDataURL()`);
const scale = async () =>
    await browser.evaluate(`parseFloat(${node("scale-bar")}.style.width)`) / parseFloat(await text("scale-text"));

async function open(file) {
    const url = pathToFileURL(file).href;
    await browser.send("Page.navigate", { url });
    await browser.until(`location.href === ${JSON.stringify(url)} && (${node("scale-text")} || {}).textContent`);
}

async function pointOn(id, share = 0.5) {
    const box = await browser.evaluate(`${node(id)}.getBoundingClientRect().toJSON()`);
    return { x: box.x + share * box.width, y: box.y + box.height / 2 };
}

async function press(id, share) {
    await browser.click(await pointOn(id, share));
    await painted();
}

/** How many of the canvas's pixels have exactly this colour. */
function countPixels(rgb) {
    return browser.evaluate(`((map) => new Uint32Array(map.getContext("2d").getImageData(0, 0, map.width, map.height).data.buffer)
        .filter((pixel) => pixel === ${Buffer.from(rgb + "ff", "hex").readUInt32LE()}).length)(${node("map")})`);
}

async function seek(seconds) {
    await browser.evaluate(`${node("scrub")}.value = ${seconds}; ${node("scrub")}.dispatchEvent(new Event("input"))`);
    await painted();
}

/** The page opens paused at 5 s, with the car "a" in the middle. */
async function checkAgent() {
    const row = fs.readFileSync(tracksFile, "utf8").split("\n").find((line) => line.startsWith("5,a,")).split(",");
    assert.strictEqual(await time(), 5);
    await press("map");
    assert.strictEqual(await text("agent-id"), "a");
    const facts = await text("facts");
    for (const part of [`${Number(row[2]).toFixed(1)}, ${Number(row[3]).toFixed(1)}`, "36.0 km/h"]) {
        assert(facts.includes(part), `${part} is not in ${facts}`);
    }
    await press("close");
    assert(await browser.evaluate(`${node("details")}.hidden`));
}

async function checkLights() {
    const [green, amber, brake, indicator] = ["1ddb6a", "ffb400", "ff2a1a", "ffc21a"];
    assert(await countPixels(green) > 0 && await countPixels(amber) === 0, "the signal is not green at 5 s");
    assert(await countPixels(brake) > 0 && await countPixels(indicator) > 0, "the bus shows no lights");
    await seek(9);
    assert(await countPixels(green) === 0 && await countPixels(amber) > 0, "the signal is not amber at 9 s");
}

async function checkControls() {
    await press("scrub", 0.25);
    const scrubbed = await time();
    const before = await picture();
    assert(scrubbed > 3 && scrubbed < 4.5, `a quarter of the way is ${scrubbed} s`);
    await press("play");
    await browser.until(`${node("scrub")}.value > ${scrubbed + 0.3}`);
    await press("play");
    assert.notStrictEqual(await picture(), before, "nothing moved");
    await browser.evaluate(`${node("rate")}.value = 100`);
    await press("play");
    await browser.until(`${node("play")}.textContent === "Play" && ${node("scrub")}.value === "12"`);

    const whole = await scale();
    const middle = await pointOn("map");
    await browser.mouse("mouseWheel", middle, { deltaX: 0, deltaY: -200, button: "none" });
    while (await scale() === whole) await painted();
    assert(Math.abs(await scale() / whole - 1.6) < 0.02, "the wheel did not zoom in");
    await press("zoom-out");
    assert(Math.abs(await scale() / whole - 1) < 0.02, "the button did not zoom out");
    const still = await picture();
    await browser.mouse("mousePressed", middle);
    await browser.mouse("mouseMoved", { x: middle.x + 90, y: middle.y + 40 });
    await browser.mouse("mouseReleased", { x: middle.x + 90, y: middle.y + 40 });
    await painted();
    assert.notStrictEqual(await picture(), still, "dragging did not pan");
}

/** The odd page's title, and the id and street of the agent in its middle, are all the odd name. */
async function checkText() {
    await open(thinnedPage);
    assert.match(await text("note"), /thinned to 1 frame in \d/);
    assert.match(await text("credit"), /invented/);
    await checkDrawing();
    await open(oddPage);
    await press("map");
    assert.strictEqual(await text("title"), oddName);
    assert.strictEqual(await text("agent-id"), oddName);
    assert((await text("facts")).includes(oddName));
    assert.strictEqual(await browser.evaluate("document.querySelectorAll('b').length"), 0);
}

/** Draws a road from the middle of the town's page, and a circle, and keeps what would be saved. */
async function checkDrawing() {
    await browser.evaluate(`${node("sketch")}.open = true;
        HTMLAnchorElement.prototype.click = function () { window.saved = this.href; }`);
    await painted();
    for (const share of [0.5, 0.4, 0.3, 0.2]) await press("map", share);
    await browser.evaluate(`${node("sketch-undo")}.click()`);
    assert(await countPixels("6a2fc2") > 100, "the stroke is not shown");
    await browser.evaluate(`${node("sketch-tool")}.value = "circle"; ${node("sketch-tool")}.dispatchEvent(new Event("change"))`);
    for (const share of [0.4, 0.43]) await press("map", share);
    await browser.evaluate(`${node("sketch-save")}.click()`);
    const saved = await browser.evaluate("window.saved");
    fs.writeFileSync(savedFile, decodeURIComponent(saved.slice(saved.indexOf(",") + 1)));
}

async function main() {
    try {
        await browser.start(1200, 600);
        await open(runPage);
        await checkAgent();
        await checkLights();
        await checkControls();
        await checkText();
        assert.deepStrictEqual(browser.errors, []);
        assert.deepStrictEqual(browser.requests.filter((url) => !url.startsWith("data:")),
            [runPage, thinnedPage, oddPage].map((file) => pathToFileURL(file).href));
    } finally {
        await browser.close();
    }
}

main().catch((error) => {
    console.error(error);
    process.exitCode = 1;
});
