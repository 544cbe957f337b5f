/* Answers the buttons and the keyboard. The Help panel and roadview(1) list the keys. */
"use strict";

const PAN_STEP = { usual: 60, fine: 6 }; // pixels
/** @type {Record<string, [right: number, down: number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/**
 * What a button does, or a key; `step` is -1 with Shift, and otherwise 1.
 * @typedef {Record<string, (step: number) => void>} Actions
 */

/** @param {Viewer} viewer @returns {Actions} by id */
function buttonActions(viewer) {
    const { sketch } = viewer;
    return {
        "play": () => viewer.play(!viewer.playing),
        "zoom-in": () => viewer.zoom(ZOOM_STEP),
        "zoom-out": () => viewer.zoom(1 / ZOOM_STEP),
        "home": () => viewer.home(),
        "close": () => viewer.dismiss(),
        "follow": () => viewer.request(),
        ...Object.fromEntries(PANELS.map((panel) => [`open-${panel}`, () => viewer.togglePanel(panel)])),
        "sketch-finish": () => sketch.finish(),
        "sketch-undo": () => sketch.act((drawing) => drawing.undo()),
        "sketch-redo": () => sketch.act((drawing) => drawing.redo()),
        "sketch-delete": () => sketch.erase(),
        "sketch-clear": () => sketch.act((drawing) => drawing.clear()),
        "sketch-save": () => sketch.save(),
    };
}

/** @param {Viewer} viewer @param {Actions} buttons @returns {Actions} by key */
function playerKeys(viewer, buttons) {
    const pans = Object.entries(ARROWS).map(([key, [right, down]]) => [key, (/** @type {number} */ step) => {
        const pixels = step > 0 ? PAN_STEP.usual : PAN_STEP.fine;
        viewer.canvas.focus();
        viewer.pan(-right * pixels, -down * pixels);
    }]);
    return {
        ...Object.fromEntries(pans),
        " ": buttons.play,
        ",": () => viewer.stepFrame(-1),
        ".": () => viewer.stepFrame(1),
        "+": buttons["zoom-in"],
        "=": buttons["zoom-in"],
        "-": buttons["zoom-out"],
        "0": buttons.home,
        "Enter": () => viewer.chooseNear(viewer.camera.middle, Infinity),
        "n": (step) => viewer.chooseNext(step),
        "f": () => element("follow").click(),
        "/": () => element("search").focus(),
        "l": buttons["open-layers"],
        "d": buttons["open-sketch"],
        "?": buttons["open-help"],
        "Escape": buttons.close,
    };
}

/** @param {Viewer} viewer @param {Actions} buttons @returns {Actions} by key, before those of the player */
function sketchKeys({ sketch, camera, canvas }, buttons) {
    return {
        "a": () => {
            canvas.focus();
            sketch.add(camera.middle);
        },
        "Enter": () => sketch.drawing.draft.open ? sketch.finish() : sketch.pick(camera.middle, FINGER.reach),
        "n": (step) => sketch.chooseNext(step),
        "p": (step) => sketch.pickNext(step),
        "m": () => sketch.move(camera.middle),
        "Backspace": buttons["sketch-delete"],
        "Delete": buttons["sketch-delete"],
        "Escape": () => sketch.escape(),
        "Ctrl+z": (step) => buttons[step > 0 ? "sketch-undo" : "sketch-redo"](1),
        "Ctrl+y": buttons["sketch-redo"],
        "Ctrl+s": buttons["sketch-save"],
    };
}

/**
 * Such as "n", "Enter" or "Ctrl+z", with Command for Ctrl on a Mac. Empty for what is left to the browser.
 * @param {KeyboardEvent} event
 */
function nameOfKey({ key = "", ctrlKey, metaKey, altKey }) {
    return altKey ? "" : (ctrlKey || metaKey ? "Ctrl+" : "") + (key.length === 1 ? key.toLowerCase() : key);
}

/**
 * Whether the control with the focus needs a key for itself. One that has it only because it was clicked
 * does not need Space or Enter.
 * @param {Element} target @param {string} key @param {boolean} clicked
 */
function keepsKey(target, key, clicked) {
    if (key === "Escape" || key === "Ctrl+s") return false;
    if (target.matches("[type=text], [type=search]")) return true;
    if (key === " " || key === "Enter") return !clicked && target.matches("button, select, summary, [type=checkbox]");
    if (key in ARROWS) return target.matches("select, [type=range], #help");
    return target.matches("select") && /^[a-z0-9]$/.test(key);
}

/** @param {Viewer} viewer @param {Actions} buttons */
function listenToKeys(viewer, buttons) {
    const [playing, drawing] = [playerKeys(viewer, buttons), sketchKeys(viewer, buttons)];
    let clicked = false;
    let taken = "";
    document.addEventListener("pointerdown", () => {
        clicked = true;
        document.body.classList.remove("keying");
    });
    document.addEventListener("keydown", (event) => {
        const key = nameOfKey(event);
        const target = /** @type {Element} */ (event.target);
        const action = (viewer.sketch.active && drawing[key]) || playing[key];
        if (key === "Tab") {
            clicked = false;
            document.body.classList.add("keying");
        }
        taken = "";
        if (!action || event.defaultPrevented || event.isComposing || keepsKey(target, key, clicked)) return;
        event.preventDefault();
        taken = key;
        if (key !== " ") document.body.classList.add("keying");
        if (key === "Escape" && target.matches("[type=text], [type=search]")) viewer.canvas.focus();
        else action(event.shiftKey ? -1 : 1);
    });
    // Some browsers press a button when Space comes up, whatever became of its going down.
    document.addEventListener("keyup", (event) => {
        if (event.key === taken) event.preventDefault();
    });
}

/** @param {Viewer} viewer */
function listenToPlayer(viewer) {
    const scrub = Object.assign(control("scrub"), { min: viewer.run.first, max: viewer.run.last });
    scrub.addEventListener("input", () => viewer.seek(Number(scrub.value)));
    scrub.addEventListener("keydown", (event) => {
        const arrow = ARROWS[nameOfKey(event)];
        if (!arrow) return;
        event.preventDefault();
        viewer.stepFrame(arrow[0] - arrow[1]);
    });
    control("tint").value = viewer.tint;
    element("tint").addEventListener("change", () => {
        viewer.tint = control("tint").value;
        viewer.request();
    });
}

/**
 * A box for each layer that has something in it.
 * @param {Viewer} viewer
 */
function offerLayers(viewer) {
    const { facts, columns } = viewer.ground;
    const filled = new Set(["legend", ...facts.batches.map(([, ink]) => facts.inks[ink].layer)]);
    if (columns.labelName.length) filled.add("names");
    if (viewer.run.times.length) filled.add("agents");
    if (viewer.run.times.length && columns.lampSignal.length) filled.add("signals");
    for (const layer of facts.layers.filter((name) => filled.has(name))) {
        const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true, name: layer });
        append(element("layer-list"), "label", layer).prepend(box);
        box.addEventListener("change", () => {
            if (!viewer.layers.delete(layer)) viewer.layers.add(layer);
            viewer.sheets.stale = true;
            viewer.request();
        });
    }
}

/** @param {Viewer} viewer */
function listenToControls(viewer) {
    const buttons = buttonActions(viewer);
    for (const [id, action] of Object.entries(buttons)) {
        element(id).addEventListener("click", () => {
            if (element(id).getAttribute("aria-disabled") !== "true") action(1);
        });
    }
    listenToKeys(viewer, buttons);
    listenToPlayer(viewer);
    offerLayers(viewer);
}
