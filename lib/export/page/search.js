/* Finds streets by name and agents by id, as one types. */
"use strict";

const MOST_MATCHES = 8;
const STREET_GAP = 400; // m, beyond which pieces with one name are different streets
/** @type {Record<string, string>} what people type for the letters that Unicode does not take apart */
const PLAIN_LETTERS = { "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "đ": "d", "ħ": "h", "ı": "i", "ł": "l", "ς": "σ", "’": "'" };

/**
 * @typedef {{text: string, folded: string, actor: number, pieces: Box[]}} Entry
 * @typedef {{text: string, detail: string, visit: () => void}} Match
 */

/**
 * Without letter case, accents or spare blanks.
 * @param {string} text
 */
function folded(text) {
    const bare = text.toLowerCase().normalize("NFKD").replace(/\p{M}/gu, "");
    return [...bare].map((letter) => PLAIN_LETTERS[letter] || letter).join("").replace(/\s+/g, " ").trim();
}

/**
 * The box of each separate street that the pieces make, the largest first.
 * @param {Box[]} pieces
 */
function joinPieces(pieces) {
    /** @type {Box[]} */
    let streets = [];
    for (let box of pieces) {
        streets = streets.filter((other) => {
            if (Math.max(box[0] - other[2], other[0] - box[2], box[1] - other[3], other[1] - box[3]) > STREET_GAP) return true;
            box = [Math.min(box[0], other[0]), Math.min(box[1], other[1]),
                Math.max(box[2], other[2]), Math.max(box[3], other[3])];
            return false;
        });
        streets.push(box);
    }
    const span = (/** @type {Box} */ [west, south, east, north]) => Math.hypot(east - west, north - south);
    return streets.sort((a, b) => span(b) - span(a));
}

class Search {
    /** @param {Viewer} viewer */
    constructor(viewer) {
        this.viewer = viewer;
        /** @type {Entry[] | null} made when first needed */
        this.entries = null;
        /** @type {Match[]} */
        this.matches = [];
        this.current = 0;
    }

    listEntries() {
        const { facts: { names }, columns: { pieceName, pieceLowX, pieceLowY, pieceHighX, pieceHighY } } = this.viewer.ground;
        /** @type {Map<string, Entry>} */
        const streets = new Map();
        pieceName.forEach((name, i) => {
            const text = names[name];
            const street = streets.get(text) || { text, folded: folded(text), actor: -1, pieces: [] };
            street.pieces.push([pieceLowX[i], pieceLowY[i], pieceHighX[i], pieceHighY[i]]);
            streets.set(text, street);
        });
        const agents = this.viewer.run.facts.actors.map(([text], actor) =>
            ({ text, folded: folded(text), actor, pieces: [] }));
        return [...streets.values()].sort((a, b) => a.folded < b.folded ? -1 : 1).concat(agents);
    }

    /**
     * Whole names come first, then those that begin so, and then those that have all the words.
     * @param {string} query @returns {Match[]}
     */
    find(query) {
        const words = query.split(" ");
        const rankOf = (/** @type {Entry} */ entry) => Number(entry.folded === query) + Number(entry.folded.startsWith(query));
        this.entries = this.entries || this.listEntries();
        return this.entries.filter((entry) => words.every((word) => entry.folded.includes(word)))
            .sort((a, b) => rankOf(b) - rankOf(a)).slice(0, MOST_MATCHES).flatMap((entry) => this.matchesOf(entry));
    }

    /** @param {Entry} entry @returns {Match[]} */
    matchesOf({ text, actor, pieces }) {
        const { viewer } = this;
        const { kinds, actors } = viewer.run.facts;
        if (actor >= 0) return [{ text, detail: kinds[actors[actor][1]], visit: () => viewer.visitAgent(actor) }];
        return joinPieces(pieces).map((box, i, all) => ({
            text,
            detail: all.length > 1 ? `street ${i + 1} of ${all.length}` : "street",
            visit: () => viewer.visitStreet(text, box),
        }));
    }

    /** @param {string} query empty to close the list */
    offer(query) {
        const list = element("matches");
        this.matches = query ? this.find(query) : [];
        list.replaceChildren();
        list.hidden = !query;
        element("search").setAttribute("aria-expanded", String(!list.hidden));
        if (query && this.matches.length === 0) append(list, "li", "No street or agent has that name.");
        this.matches.forEach(({ text, detail }, i) => {
            const item = Object.assign(append(list, "li"), { id: `match-${i}` });
            item.setAttribute("role", "option");
            item.addEventListener("click", () => this.accept(i));
            append(item, "span", text);
            append(item, "small", detail);
        });
        this.point(0);
    }

    /** @param {number} index */
    point(index) {
        this.current = index;
        this.matches.forEach((_, i) => element(`match-${i}`).setAttribute("aria-selected", String(i === index)));
        element("search").setAttribute("aria-activedescendant", this.matches.length ? `match-${index}` : "");
        if (this.matches.length) element(`match-${index}`).scrollIntoView({ block: "nearest" });
    }

    /** @param {number} index */
    accept(index) {
        const match = this.matches[index];
        if (!match) return;
        control("search").value = match.text;
        this.viewer.canvas.focus();
        match.visit();
    }

    listen() {
        const box = control("search");
        box.addEventListener("input", () => {
            this.offer(folded(box.value));
            if (!box.value) this.viewer.markStreet("");
        });
        box.addEventListener("focus", () => {
            box.select();
            this.offer(folded(box.value));
        });
        box.addEventListener("blur", () => this.offer(""));
        box.addEventListener("keydown", (event) => {
            const step = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
            if (event.key === "Enter" && !event.isComposing) this.accept(this.current);
            else if (step && this.matches.length) this.point(cycled(this.current, step, this.matches.length));
            else return;
            event.preventDefault();
        });
        // The box keeps the focus, or the list would close before the click.
        element("matches").addEventListener("mousedown", (event) => event.preventDefault());
    }
}
