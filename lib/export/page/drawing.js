/* A user's drawing and its history. A draft is never changed, so undoing is going back to an older one. The
 * browser keeps the latest across reloads. */
"use strict";

const MOST_UNDOS = 1000;

/**
 * The shape that is chosen may be open, which is to say still being drawn.
 * @typedef {{shapes: Shape[], chosen: number, open: boolean}} Draft
 */

class Drawing {
    /** @param {string} key under which the browser keeps it */
    constructor(key) {
        this.key = key;
        /** @type {Draft} */
        this.draft = { shapes: [], chosen: -1, open: false };
        /** @type {Draft[]} */
        this.past = [];
        /** @type {Draft[]} */
        this.future = [];
        this.gesture = ""; // changes in a row that name the same one are undone together
        this.kept = true; // false if the browser would not store it
        this.restore();
    }

    /** @returns {Shape | undefined} */
    get shape() {
        return this.draft.shapes[this.draft.chosen];
    }

    restore() {
        try {
            const draft = JSON.parse(localStorage.getItem(this.key) || "null");
            if (draft && draft.shapes.every(isShape)) this.draft = draft;
        } catch (refusal) {
            this.kept = false;
        }
    }

    /** @param {Draft} draft */
    adopt(draft) {
        this.draft = draft;
        try {
            if (draft.shapes.length) localStorage.setItem(this.key, JSON.stringify(draft));
            else localStorage.removeItem(this.key);
            this.kept = true;
        } catch (refusal) {
            this.kept = false;
        }
    }

    /** @param {Partial<Draft>} changes @param {string} gesture */
    change(changes, gesture = "") {
        if (!gesture || gesture !== this.gesture) this.past = [...this.past.slice(1 - MOST_UNDOS), this.draft];
        this.future = [];
        this.gesture = gesture;
        this.adopt({ ...this.draft, ...changes });
    }

    /** @param {Draft[]} from @param {Draft[]} to */
    travel(from, to) {
        const draft = from.pop();
        if (!draft) return;
        to.push(this.draft);
        this.gesture = "";
        this.adopt(draft);
    }

    undo() {
        this.travel(this.past, this.future);
    }

    redo() {
        this.travel(this.future, this.past);
    }

    /** @param {Shape} shape @param {string} gesture */
    begin(shape, gesture) {
        const { shapes } = this.draft;
        this.change({ shapes: [...shapes, shape], chosen: shapes.length, open: true }, gesture);
    }

    /**
     * Changes the chosen shape. A circle is finished as soon as it has a rim.
     * @param {Partial<Shape>} changes @param {string} gesture
     */
    edit(changes, gesture = "") {
        const { chosen, open } = this.draft;
        const shapes = this.draft.shapes.map((shape, i) => i === chosen ? { ...shape, ...changes } : shape);
        this.change({ shapes, open: open && !(shapes[chosen].tool === "circle" && isWhole(shapes[chosen])) }, gesture);
    }

    /** An open shape stays chosen, or is dropped if it has too few points. */
    finish() {
        if (!this.draft.open || !this.shape) return;
        if (isWhole(this.shape)) this.change({ open: false });
        else this.remove();
    }

    /** @param {number} chosen or -1 */
    choose(chosen) {
        this.finish();
        this.gesture = "";
        this.adopt({ ...this.draft, chosen: chosen < this.draft.shapes.length ? chosen : -1 });
    }

    remove() {
        const { shapes, chosen } = this.draft;
        if (this.shape) this.change({ shapes: shapes.filter((_, i) => i !== chosen), chosen: -1, open: false });
    }

    clear() {
        this.change({ shapes: [], chosen: -1, open: false });
    }
}
