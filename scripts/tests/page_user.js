/* People who use roadview's page: with a mouse, with a finger, or with the keyboard alone. They act through the
 * browser's real input, and judge by what is on the screen. With $KERB_SCREENSHOTS, a folder, they leave pictures there. */
"use strict";

const assert = require("assert");
const fs = require("fs");
const path = require("path");
const { pathToFileURL } = require("url");

const MODIFIERS = { Ctrl: 2, Shift: 8 };
const KEY_CODES = {
    "Backspace": 8, "Tab": 9, "Enter": 13, "Escape": 27, " ": 32, "End": 35, "Home": 36,
    "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40,
};

const node = (id) => `document.getElementById("${id}")`;

class MouseUser {
    constructor(browser) {
        this.browser = browser;
        this.name = "mouse";
        this.screen = { width: 1366, height: 650, deviceScaleFactor: 1, mobile: false };
    }

    async sitDown() {
        await this.browser.send("Emulation.setDeviceMetricsOverride", this.screen);
        await this.browser.send("Emulation.setTouchEmulationEnabled", { enabled: this.screen.mobile });
    }

    async open(file) {
        await this.browser.evaluate("window.left = true");
        await this.browser.send("Page.navigate", { url: pathToFileURL(file).href });
        await this.browser.until(`!window.left && (${node("scale-text")} || {}).textContent`);
        await this.browser.evaluate("HTMLAnchorElement.prototype.click = function () { window.saved = this.href; }");
    }

    /** The value of an expression once the page has been painted. */
    see(expression) {
        return this.browser.evaluate(`new Promise((done) => requestAnimationFrame(done)).then(() => ${expression})`);
    }

    read(id, member = "textContent") {
        return this.see(`${node(id)}.${member}`);
    }

    async time() {
        return Number(await this.read("scrub", "value"));
    }

    /** Pixels a metre. */
    async scale() {
        return parseFloat(await this.read("scale-bar", "style.width")) / parseFloat(await this.read("scale-text"));
    }

    /** How many of the canvas's pixels have exactly this colour, and where their middle is on the screen. */
    find(rgb) {
        return this.see(`((map) => {
            const pixels = new Uint32Array(map.getContext("2d").getImageData(0, 0, map.width, map.height).data.buffer);
            const { left, top } = map.getBoundingClientRect();
            let [count, x, y] = [0, 0, 0];
            for (let i = -1; (i = pixels.indexOf(${Buffer.from(rgb + "ff", "hex").readUInt32LE()}, i + 1)) >= 0; count++) {
                x += i % map.width;
                y += Math.floor(i / map.width);
            }
            return { count, x: left + x / count, y: top + y / count };
        })(${node("map")})`);
    }

    /** The id of what a click there would reach. */
    topmost({ x, y }) {
        return this.browser.evaluate(`document.elementFromPoint(${x}, ${y})?.closest("[id]")?.id`);
    }

    /** A point of an element, which must be on the screen and uncovered. */
    async pointOn(id, share = 0.5) {
        const box = await this.browser.evaluate(`${node(id)}.getBoundingClientRect().toJSON()`);
        const point = { x: box.x + share * box.width, y: box.y + box.height / 2 };
        assert.strictEqual(await this.topmost(point), id, `${id} is out of reach`);
        return point;
    }

    async onMap(right, down) {
        const { x, y } = await this.pointOn("map");
        return { x: x + right, y: y + down };
    }

    async look(name) {
        if (!process.env.KERB_SCREENSHOTS) return;
        await this.see("0");
        const { data } = await this.browser.send("Page.captureScreenshot");
        fs.writeFileSync(path.join(process.env.KERB_SCREENSHOTS, `${this.name}-${name}.png`), data, "base64");
    }

    /** Each is such as "n", "Enter" or "Ctrl+Shift+z". */
    async keys(...chords) {
        for (const chord of chords) {
            const held = chord.split(/\+(?=.)/);
            const key = held.pop();
            const modifiers = held.reduce((sum, name) => sum + MODIFIERS[name], 0);
            const event = { key, modifiers, windowsVirtualKeyCode: KEY_CODES[key] || key.toUpperCase().charCodeAt(0) };
            const text = key === "Enter" ? "\r" : key.length === 1 && !held.includes("Ctrl") ? key : "";
            await Promise.all([this.browser.send("Input.dispatchKeyEvent", { type: "keyDown", text, ...event }),
                this.browser.send("Input.dispatchKeyEvent", { type: "keyUp", ...event })]);
        }
    }

    click(point) {
        return this.browser.click(point);
    }

    async drag(from, to) {
        await this.browser.mouse("mousePressed", from);
        await this.browser.mouse("mouseMoved", to);
        await this.browser.mouse("mouseReleased", to);
    }

    async focus(id) {
        await this.click(await this.pointOn(id));
    }

    press(id) {
        return this.focus(id);
    }

    async type(id, text) {
        await this.focus(id);
        await this.keys("Ctrl+a", "Backspace");
        if (text) await this.browser.send("Input.insertText", { text });
    }

    async search(text) {
        await this.type("search", text);
        await this.takeMatch();
    }

    async takeMatch() {
        await this.press("match-0");
    }

    /** Clicks so many pixels from the middle of the map. */
    async mark(right, down) {
        await this.click(await this.onMap(right, down));
    }

    /** Drags the map to bring what is so far from its middle there. */
    async pan(right, down) {
        await this.drag(await this.onMap(right, down), await this.onMap(0, 0));
    }

    /** The GeoJSON that Save gives, if any. */
    async save() {
        await this.browser.evaluate("window.saved = ''");
        await this.press("sketch-save");
        const saved = await this.see("window.saved");
        return saved && JSON.parse(decodeURIComponent(saved.slice(saved.indexOf(",") + 1)));
    }
}

class PhoneUser extends MouseUser {
    constructor(browser) {
        super(browser);
        this.name = "phone";
        this.screen = { width: 390, height: 664, deviceScaleFactor: 1, mobile: true };
    }

    touch(type, ...touchPoints) {
        return this.browser.send("Input.dispatchTouchEvent", { type, touchPoints });
    }

    async click(point) {
        await this.touch("touchStart", point);
        await this.touch("touchEnd");
    }

    /** The finger comes to rest before it lifts. After a flick, the browser would take the next tap to mean "stop". */
    async drag(from, to) {
        const rest = 200; // ms
        await this.touch("touchStart", from);
        await this.touch("touchMove", to);
        await new Promise((resolve) => setTimeout(resolve, rest));
        await this.touch("touchEnd");
    }

    /** Whenever there is something new to see, every control must be large enough for a finger. */
    async look(name) {
        await super.look(name);
        assert.deepStrictEqual(await this.see(`[...document.querySelectorAll("button, input, select, summary, [role=option]")]
            .filter((control) => {
                const { width, height, right } = (control.closest("label") || control).getBoundingClientRect();
                return control.checkVisibility() && (Math.min(width, height) < 44 || right > ${this.screen.width});
            }).map((control) => control.id || control.name)`), []);
    }
}

class KeyboardUser extends MouseUser {
    constructor(browser) {
        super(browser);
        this.name = "keyboard";
    }

    async focus(id) {
        const way = `((wanted) => wanted === document.activeElement ? "" :
            wanted.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING ? "Shift+Tab" : "Tab")`;
        for (let presses = 0, key; (key = await this.browser.evaluate(`${way}(${node(id)})`)); presses++) {
            assert(presses < 40, `Tab does not reach ${id}`);
            await this.keys(key);
        }
    }

    async press(id) {
        await this.focus(id);
        await this.keys(" ");
    }

    takeMatch() {
        return this.keys("Enter");
    }

    /** An arrow pans 60 pixels. */
    async pan(right, down) {
        await this.focus("map");
        await this.keys(...Array(Math.abs(right) / 60).fill(right > 0 ? "ArrowRight" : "ArrowLeft"),
            ...Array(Math.abs(down) / 60).fill(down > 0 ? "ArrowDown" : "ArrowUp"));
    }

    async mark(right, down, key = "a") {
        await this.pan(right, down);
        await this.keys(key);
        await this.pan(-right, -down);
    }
}

module.exports = { node, MouseUser, PhoneUser, KeyboardUser };
