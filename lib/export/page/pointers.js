/* Answers the mouse and fingers on the map. One pointer drags or clicks, and two pinch. */
"use strict";

/** Pixels within which a click finds something, and that a pointer moves before it drags. */
const MOUSE = { reach: 12, slack: 4 };
const FINGER = { reach: 22, slack: 10 };

/** @param {MouseEvent} event @returns {Point} */
function pixelOf(event) {
    return { x: event.offsetX, y: event.offsetY };
}

/** @param {PointerEvent} event */
function precisionOf(event) {
    return event.pointerType === "touch" ? FINGER : MOUSE;
}

class Pointers {
    /** @param {Viewer} viewer */
    constructor(viewer) {
        this.viewer = viewer;
        /** @type {Map<number, Point>} */
        this.down = new Map();
        this.dragged = false;
        /** @type {"pan" | "move" | "freehand"} what dragging does */
        this.purpose = "pan";
        this.presses = 0;
    }

    /** @param {PointerEvent} event */
    press(event) {
        const { canvas, sketch } = this.viewer;
        if (event.button !== 0) return;
        canvas.setPointerCapture(event.pointerId);
        this.down.set(event.pointerId, pixelOf(event));
        this.dragged = this.down.size > 1;
        this.presses++;
        if (!sketch.active || this.dragged) this.purpose = "pan";
        else if (event.shiftKey && chosenTool() !== "circle") this.purpose = "freehand";
        else this.purpose = sketch.grip(pixelOf(event), precisionOf(event).reach) ? "move" : "pan";
    }

    /** @param {PointerEvent} event */
    move(event) {
        const { viewer } = this;
        const from = this.down.get(event.pointerId);
        const to = pixelOf(event);
        if (!from || (!this.dragged && apart(from, to) < precisionOf(event).slack)) return;
        const other = [...this.down.values()].find((pixel) => pixel !== from);
        const gesture = `drag ${this.presses}`;
        this.dragged = true;
        this.down.set(event.pointerId, to);
        if (other) viewer.zoom(apart(to, other) / (apart(from, other) || 1), other);
        else if (this.purpose === "pan") viewer.pan(to.x - from.x, to.y - from.y);
        else if (this.purpose === "move") viewer.sketch.move(to, gesture);
        else viewer.sketch.add(viewer.sketch.drawing.draft.open ? to : from, gesture);
    }

    /** @param {PointerEvent} event */
    release(event) {
        const { viewer } = this;
        const { reach } = precisionOf(event);
        const pixel = pixelOf(event);
        if (!this.down.delete(event.pointerId) || this.dragged) return;
        if (!viewer.sketch.active) viewer.chooseNear(pixel, reach);
        else if (event.shiftKey || !viewer.sketch.pick(pixel, reach)) viewer.sketch.add(pixel);
    }

    listen() {
        const { canvas, sketch } = this.viewer;
        canvas.addEventListener("pointerdown", (event) => this.press(event));
        canvas.addEventListener("pointermove", (event) => this.move(event));
        canvas.addEventListener("pointerup", (event) => this.release(event));
        canvas.addEventListener("pointercancel", (event) => this.down.delete(event.pointerId));
        canvas.addEventListener("dblclick", () => {
            if (sketch.active && sketch.drawing.draft.open) sketch.finish();
        });
        canvas.addEventListener("wheel", (event) => {
            const notch = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 200 : 6;
            event.preventDefault();
            this.viewer.zoom(ZOOM_STEP ** (-event.deltaY / notch), pixelOf(event));
        }, { passive: false });
    }
}
