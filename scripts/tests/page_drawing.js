/* Checks of the page's drawing tool, for drive_page.js. */
"use strict";

const assert = require("assert");
const fs = require("fs");

const ROAD = "6a2fc2";
const POINT = "ffc21a"; // that is picked

async function savedRoad(user) {
    const { properties, geometry } = (await user.save()).features[0];
    return { ...properties, points: geometry.coordinates };
}

/** A finished road takes new values, and only sound ones are saved. */
async function checkProperties(user) {
    for (const [right, down] of [[0, 0], [-60, 60], [-120, 60]]) await user.mark(right, down);
    await (user.name === "phone" ? user.press("sketch-finish") : user.keys("Enter"));
    await user.type("sketch-lanes", "2.5");
    assert.strictEqual(await user.save(), "");
    assert.match(await user.read("sketch-advice"), /Lanes must be a whole number from 1 to 8/);
    assert.strictEqual(await user.see("document.activeElement.id"), "sketch-lanes");
    await user.look("fault");
    await user.type("sketch-lanes", "4");
    await user.type("sketch-speed", "");
    const { points, ...properties } = await savedRoad(user);
    assert.deepStrictEqual(properties, { highway: "secondary", lanes: 4, oneway: false, bridge: false });
    assert.strictEqual(points.length, 3);
    return points;
}

/** The road is chosen again after another has been drawn, and its end is moved. */
async function checkEditing(user, points) {
    for (const right of [0, 60]) await user.mark(right, -60);
    await user.press("sketch-finish");
    await user.mark(-60, 60, "Enter");
    assert.strictEqual(await user.read("sketch-chosen", "value"), "0");
    if (user.name === "keyboard") {
        await user.keys("Shift+p", "ArrowUp", "m");
    } else {
        await user.drag(await user.onMap(-120, 60), await user.onMap(-120, 0));
    }
    assert((await user.find(POINT)).count > 0, "the point is not shown as picked");
    await user.look("drawing");
    const moved = (await savedRoad(user)).points;
    assert.deepStrictEqual(moved.slice(0, 2), points.slice(0, 2));
    assert(Math.abs(moved[2][0] - points[2][0]) + Math.abs(moved[2][1] - points[0][1]) < 1e-6, `the end is at ${moved[2]}`);
    await user.press("sketch-undo");
    assert.deepStrictEqual((await savedRoad(user)).points, points);
    await user.press("sketch-redo");
    return moved;
}

/** Whoever draws has the drawing after a reload, and can be rid of it. */
async function checkDrawing(user, page) {
    await user.open(page);
    await user.press("open-sketch");
    const points = await checkEditing(user, await checkProperties(user));
    await user.open(page);
    assert((await user.find(ROAD)).count > 100, "the drawing is lost");
    await user.press("open-sketch");
    assert.deepStrictEqual((await savedRoad(user)).points, points);
    await user.press("sketch-clear");
    assert.strictEqual(await user.see("localStorage.length"), 0);
    await user.press("close");
}

/** Keys work between clicks. It leaves a road of three points from the middle of the page, and a circle. */
async function checkShortcuts(user, savedFile) {
    const shapes = () => user.read("sketch-chosen", "length - 1");
    await user.keys("d");
    await user.mark(60, 60);
    await user.keys("Enter");
    assert.match(await user.read("message"), /needs 2 points/);
    await user.keys("Escape");
    assert.strictEqual(await shapes(), 0);
    for (const right of [0, 60, 120, 180, 240]) await user.mark(right, 0);
    await user.keys("Backspace", "Ctrl+z", "Ctrl+Shift+z", "Backspace", "Enter", "Backspace");
    assert.strictEqual(await shapes(), 0);
    await user.keys("Ctrl+z", "Ctrl+y", "Ctrl+z");
    await user.type("sketch-name", " and 0 ");
    await user.browser.evaluate(`((tool) => { tool.value = "circle"; tool.dispatchEvent(new Event("change")); })
        (document.getElementById("sketch-tool"))`);
    for (const right of [60, 90]) await user.mark(right, 60);
    const saved = await user.save();
    assert.strictEqual(saved.features[0].properties.name, "and 0");
    fs.writeFileSync(savedFile, JSON.stringify(saved));
    await user.press("sketch-clear");
}

module.exports = { checkDrawing, checkShortcuts };
