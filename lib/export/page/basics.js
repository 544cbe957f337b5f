/* What every other script uses. Users' text reaches the page only as textContent, so it is never read as markup. */
"use strict";

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {[west: number, south: number, east: number, north: number]} Box
 */

/** @param {string} id */
function element(id) {
    const found = document.getElementById(id);
    if (!found) throw new Error(`the page has no ${id}`);
    return found;
}

/** @param {string} id */
function control(id) {
    return /** @type {HTMLInputElement} */ (element(id));
}

/** @param {Element} parent @param {string} tag @param {string} text @param {string} className */
function append(parent, tag, text = "", className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

/**
 * Text that stays the same is left alone, so that a screen reader does not repeat it.
 * @param {string} id @param {string} text
 */
function say(id, text) {
    if (element(id).textContent !== text) element(id).textContent = text;
    element(id).hidden = !text;
}

/** @param {number} colour as 0xRRGGBBAA */
function css(colour) {
    return "#" + colour.toString(16).padStart(8, "0");
}

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
    return Math.min(Math.max(value, low), high);
}

/** @param {number} value @param {number} decimals */
function rounded(value, decimals) {
    return Number(value.toFixed(decimals));
}

/**
 * The place after or before `index` in a ring of `count`. From -1 it is the first or the last.
 * @param {number} index @param {number} step 1 or -1 @param {number} count
 */
function cycled(index, step, count) {
    return index < 0 && step < 0 ? count - 1 : (index + step + count) % count;
}

/**
 * The item of least distance, if that is under `reach`.
 * @template T
 * @param {T[]} items @param {(item: T) => number} distanceOf @param {number} reach
 */
function nearest(items, distanceOf, reach) {
    let found;
    for (const item of items) {
        const distance = distanceOf(item);
        if (distance < reach) [reach, found] = [distance, item];
    }
    return found;
}

/** @param {Point} a @param {Point} b */
function apart(a, b) {
    return Math.hypot(a.x - b.x, a.y - b.y);
}

/** @param {Point} from @param {Point} to @param {number} share @returns {Point} */
function between(from, to, share) {
    return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}

/**
 * H:MM:SS, with tenths if there are any. Tracks that were stamped with dates count from 1970, and show them.
 * @param {number} seconds
 */
function clockText(seconds) {
    const [hour, year] = [3600, 365 * 86400];
    const tenths = Math.round(Math.abs(seconds) * 10);
    const whole = Math.floor(tenths / 10);
    const fraction = tenths % 10 ? `.${tenths % 10}` : "";
    if (seconds > year && seconds < 1000 * year) {
        return new Date(whole * 1000).toISOString().slice(0, 19).replace("T", " ") + fraction;
    }
    const rest = [Math.floor(whole / 60) % 60, whole % 60].map((part) => String(part).padStart(2, "0"));
    return `${seconds < 0 ? "−" : ""}${Math.floor(whole / hour)}:${rest.join(":")}${fraction}`;
}
