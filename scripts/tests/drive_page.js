/* Uses pages as people would. See test_the_page_plays_in_a_browser, which makes them in the working directory.
 * Usage: node drive_page.js ODD-NAME SECONDS, where the seconds are when the passage's car is under the building. */
"use strict";

const assert = require("assert");
const fs = require("fs");
const { pathToFileURL } = require("url");
const { Browser } = require("./browser.js");
const { checkDrawing, checkShortcuts } = require("./page_drawing.js");
const { node, MouseUser, PhoneUser, KeyboardUser } = require("./page_user.js");

const [oddName, indoorTime] = process.argv.slice(2);
const PAGES = { run: "run.html", thinned: "thinned.html", odd: "odd.html", passage: "passage.html" };
const THOROUGH = Boolean(process.env.KERB_SLOW_TESTS); // every user then does every task
const [CAR, WALKER] = ["3f8fe0", "b052c8"];

const count = async (user, rgb) => (await user.find(rgb)).count;
const picture = (user) => user.read("map", "toDataURL()");

function set(user, id, value, event) {
    return user.browser.evaluate(`${node(id)}.value = "${value}"; ${node(id)}.dispatchEvent(new Event("${event}"))`);
}

/** The page opens paused at 5 s, with the car "a" in the middle. */
async function checkAgent(user) {
    const row = fs.readFileSync("tracks.csv", "utf8").split("\n").find((line) => line.startsWith("5,a,")).split(",");
    assert.strictEqual(await user.time(), 5);
    assert.strictEqual(await user.read("clock"), "0:00:05 of 0:00:12");
    await user.press("map");
    assert.strictEqual(await user.read("agent-id"), "a");
    const facts = await user.read("facts");
    for (const part of [`${Number(row[2]).toFixed(1)}, ${Number(row[3]).toFixed(1)}`, "36.0 km/h"]) {
        assert(facts.includes(part), `${part} is not in ${facts}`);
    }
    await user.press("close");
    assert(await user.read("dock", "hidden"));
}

async function checkLights(user) {
    const [green, amber, brake, indicator] = ["1ddb6a", "ffb400", "ff2a1a", "ffc21a"];
    assert(await count(user, green) > 0 && await count(user, amber) === 0, "the signal is not green at 5 s");
    assert(await count(user, brake) > 0 && await count(user, indicator) > 0, "the bus shows no lights");
    await set(user, "scrub", 9, "input");
    assert(await count(user, green) === 0 && await count(user, amber) > 0, "the signal is not amber at 9 s");
}

async function checkControls(user) {
    const { browser } = user;
    await user.click(await user.pointOn("scrub", 0.25));
    const scrubbed = await user.time();
    const before = await picture(user);
    assert(scrubbed > 3 && scrubbed < 4.5, `a quarter of the way is ${scrubbed} s`);
    await user.press("play");
    await browser.until(`${node("scrub")}.value > ${scrubbed + 0.3}`);
    await user.press("play");
    assert.notStrictEqual(await picture(user), before, "nothing moved");
    await set(user, "rate", 100, "change");
    await user.press("play");
    await browser.until(`${node("play")}.textContent === "Play" && ${node("scrub")}.value === "12"`);

    const whole = await user.scale();
    await browser.mouse("mouseWheel", await user.pointOn("map"), { deltaX: 0, deltaY: -200, button: "none" });
    while (await user.scale() === whole);
    assert(Math.abs(await user.scale() / whole - 1.6) < 0.02, "the wheel did not zoom in");
    await user.press("zoom-out");
    await set(user, "rate", 0.25, "change");
    await user.keys(" ");
    assert.strictEqual(await user.read("play"), "Pause", "Space does not play after a click on a button");
    await user.keys(" ");
    assert(Math.abs(await user.scale() / whole - 1) < 0.02, "the button did not zoom out just once");
}

/** The odd page's title, and the id and street of the agent in its middle, are all the odd name. */
async function checkText(user) {
    await user.open(PAGES.odd);
    await user.press("map");
    await user.type("search", oddName);
    assert.strictEqual(await user.read("title"), oddName);
    assert.strictEqual(await user.read("agent-id"), oddName);
    assert((await user.read("facts")).includes(oddName));
    assert.strictEqual(await user.read("matches"), `${oddName}street${oddName}car`);
    assert.strictEqual(await user.see("document.querySelectorAll('b').length"), 0);
    assert.match(await user.read("credit"), /OpenStreetMap/);
}

async function checkSearch(user) {
    await user.type("search", "nowhere");
    assert.match(await user.read("matches"), /No street/);
    await user.type("search", "lane");
    assert.strictEqual(await user.read("matches"), "Mill Lanestreet 1 of 2Mill Lanestreet 2 of 2");
    await user.look("search");
    const whole = await user.scale();
    await user.search("L’EGLISE");
    assert.strictEqual(await user.read("search", "value"), "Rue de l'Église");
    assert(await user.scale() > 1.5 * whole, "the street is not shown from nearer");
    await user.look("street");
}

/** The walker "ben" is beside the road from the start. */
async function checkWalker(user) {
    await user.search("ben");
    const before = await user.find(WALKER);
    assert(before.count > 0, "coloured by speed, the walker has no colour of its own");
    assert.match(await user.read("legend"), /Pedestrians/);
    await user.pan(-60, 60);
    const after = await user.find(WALKER);
    assert(Math.hypot(after.x - before.x - 60, after.y - before.y + 60) < 2, "the map did not pan");
    await user.press("close");
    await user.mark(60, -60, "Enter");
    assert(!await user.read("dock", "hidden"), "the walker was not chosen");
    assert.strictEqual(await user.read("agent-id"), "ben");
}

/** The car "anna" drives through a building, and arrives before the run ends. */
async function checkFollowing(user) {
    await set(user, "tint", "kind", "change");
    await user.search("anna");
    await user.press("follow");
    await set(user, "scrub", indoorTime, "input");
    assert.strictEqual(await count(user, CAR), 0, "the car is on top of the building");
    await user.look("indoors");
    await set(user, "scrub", Number(indoorTime) + 4, "input");
    const car = await user.find(CAR);
    const middle = await user.onMap(0, 0);
    assert(Math.hypot(car.x - middle.x, car.y - middle.y) < 5, "the car is not followed");
    await user.look("following");
    await user.focus("scrub");
    await user.keys("End");
    assert.match(await user.read("message"), /^anna arrived at 8:00:\d\d/);
    assert(!await user.read("follow", "checked"), "Follow is still ticked");
    await user.look("arrived");
    for (const panel of ["layers", "help"]) {
        await user.press(`open-${panel}`);
        await user.look(panel);
    }
}

async function checkKeys(user) {
    await user.keys("Escape", "Escape", "0");
    await user.focus("scrub");
    await user.keys("Home", "ArrowRight", ".", ".", ",");
    assert.match(await user.read("clock"), /^8:00:02 of 8:01:/);
    const ids = [];
    for (const key of ["n", "n", "Shift+n"]) {
        await user.keys(key);
        ids.push(await user.read("agent-id"));
    }
    assert(ids[0] !== ids[1] && ids[0] === ids[2], `N goes through ${ids}`);
    await user.keys("f", "/");
    assert(await user.read("follow", "checked"));
    assert.strictEqual(await user.see("document.activeElement.id"), "search");
}

async function checkPages(browser) {
    const [mouse, phone, keyboard] = [MouseUser, PhoneUser, KeyboardUser].map((User) => new User(browser));
    await mouse.sitDown();
    await mouse.open(PAGES.run);
    await checkAgent(mouse);
    await checkLights(mouse);
    await checkControls(mouse);
    await checkText(mouse);
    await mouse.open(PAGES.thinned);
    assert.match(await mouse.read("note"), /thinned to 1 frame in \d/);
    await checkShortcuts(mouse, "drawn.geojson");
    for (const user of THOROUGH ? [mouse, keyboard, phone] : [keyboard, phone]) {
        console.log(`By ${user.name}`);
        await user.sitDown();
        if (THOROUGH || user === phone) await checkDrawing(user, PAGES.passage);
        else await user.open(PAGES.passage);
        await checkSearch(user);
        await checkWalker(user);
        await checkFollowing(user);
        if (user === keyboard) await checkKeys(user);
    }
}

async function main() {
    const browser = new Browser();
    try {
        await browser.start();
        await checkPages(browser);
        assert.deepStrictEqual(browser.errors, []);
        assert.deepStrictEqual(new Set(browser.requests.filter((url) => !url.startsWith("data:"))),
            new Set(Object.values(PAGES).map((file) => pathToFileURL(file).href)));
    } finally {
        await browser.close();
    }
}

main().catch((error) => {
    console.error(error);
    process.exitCode = 1;
});
