/* The drawing tool: turns clicks and keys on the map into changes to the drawing, and paints it. */
"use strict";

const PENCIL = { road: "#6a2fc2", repel: "#d8483a", attract: "#2f9e55" };
const POINT_STEP = 5; // pixels that a new point must be from the one before
const ROOMY_SIDE = 60; // pixels long, from which a side has a handle in its middle

/**
 * A handle's index is that of its point, or half way between those of two, where a point can be added.
 * @typedef {{index: number, at: Point}} Handle
 */

class Sketch {
    /** @param {Viewer} viewer */
    constructor(viewer) {
        this.viewer = viewer;
        this.drawing = new Drawing(`kerb drawing ${location.pathname} ${viewer.ground.facts.crs}`);
        this.picked = -1; // the index of a handle
    }

    get active() {
        return this.viewer.panel === "sketch";
    }

    /** @returns {Handle[]} */
    get handles() {
        const { shape, draft } = this.drawing;
        if (!shape || !this.active) return [];
        const middles = draft.open ? [] : sidesOf(shape).flatMap(([from, to], i) =>
            apart(from, to) * this.viewer.camera.scale < ROOMY_SIDE ? [] : [{ index: i + 0.5, at: between(from, to, 0.5) }]);
        return shape.points.map((at, index) => ({ index, at })).concat(middles).sort((a, b) => a.index - b.index);
    }

    /**
     * Does something to the drawing after which no point is picked.
     * @param {(drawing: Drawing) => void} action
     */
    act(action) {
        this.picked = -1;
        action(this.drawing);
        this.changed();
    }

    changed() {
        announce("");
        showSketchPanel(this.drawing, this.picked);
        this.viewer.request();
    }

    /**
     * Adds a point to the open shape, or begins one with the panel's properties.
     * @param {Point} pixel @param {string} gesture
     */
    add(pixel, gesture = "") {
        const { camera } = this.viewer;
        const { shape, draft } = this.drawing;
        const point = camera.toGround(pixel);
        if (!shape || !draft.open) {
            const tool = chosenTool();
            const properties = { ...typedProperties(tool), ...shape && tool === "road" ? { name: "" } : {} };
            this.act((drawing) => drawing.begin({ tool, points: [point], properties }, gesture));
        } else if (apart(shape.points[shape.points.length - 1], point) * camera.scale >= POINT_STEP) {
            this.act((drawing) => drawing.edit({ points: [...shape.points, point] }, gesture));
        }
    }

    /**
     * Picks the handle of a finished shape at a pixel. False if there is none.
     * @param {Point} pixel @param {number} reach pixels
     */
    grip(pixel, reach) {
        const { camera } = this.viewer;
        const handle = nearest(this.handles, ({ at }) => apart(camera.toPixel(at.x, at.y), pixel), reach);
        if (!handle || this.drawing.draft.open) return false;
        this.picked = handle.index;
        this.changed();
        return true;
    }

    /**
     * Picks the handle or chooses the shape at a pixel. False if there is neither, or a shape is open.
     * @param {Point} pixel @param {number} reach pixels
     */
    pick(pixel, reach) {
        const { camera } = this.viewer;
        const { shapes, open } = this.drawing.draft;
        if (this.grip(pixel, reach)) return true;
        const shape = nearest(shapes, (each) => distanceToOutline(each, camera.toGround(pixel)) * camera.scale, reach);
        if (!shape || open) return false;
        this.act((drawing) => drawing.choose(shapes.indexOf(shape)));
        return true;
    }

    /**
     * Moves the picked handle. A circle goes with its centre.
     * @param {Point} pixel @param {string} gesture
     */
    move(pixel, gesture = "") {
        const { shape } = this.drawing;
        if (!shape || this.picked < 0) return;
        const to = this.viewer.camera.toGround(pixel);
        const points = [...shape.points];
        const [from] = points.splice(Math.ceil(this.picked), Number.isInteger(this.picked) ? 1 : 0, to);
        if (shape.tool === "circle" && this.picked === 0) {
            points[1] = { x: points[1].x + to.x - from.x, y: points[1].y + to.y - from.y };
        }
        this.picked = Math.ceil(this.picked);
        this.drawing.edit({ points }, gesture);
        this.changed();
    }

    /** Takes away an open shape's last point, or the picked point if it can be spared, or else the whole shape. */
    erase() {
        const { shape, draft } = this.drawing;
        if (!shape) return;
        const doomed = draft.open ? shape.points.length - 1 : this.picked;
        const points = shape.points.filter((_, i) => i !== doomed);
        const lasts = draft.open ? points.length > 0 : points.length < shape.points.length && isWhole({ ...shape, points });
        this.act((drawing) => lasts ? drawing.edit({ points }) : drawing.remove());
    }

    finish() {
        const { shape } = this.drawing;
        if (shape && !isWhole(shape)) announce(`A ${TOOLS[shape.tool].noun} needs ${TOOLS[shape.tool].leastPoints} points.`);
        else this.act((drawing) => drawing.finish());
    }

    /** Drops the open shape, or lets go of the chosen one, or else closes the panel. */
    escape() {
        if (this.drawing.draft.open) this.act((drawing) => drawing.remove());
        else if (this.drawing.shape) this.choose(-1);
        else this.viewer.showPanel("");
    }

    /** @param {number} index of a shape, which is brought into sight; or -1 */
    choose(index) {
        this.act((drawing) => drawing.choose(index));
        const points = this.drawing.shape ? this.drawing.shape.points : [];
        if (points.length && !points.some((point) => this.viewer.shows(point))) this.viewer.centre(points[0]);
    }

    /** @param {number} step 1 or -1 */
    chooseNext(step) {
        const { shapes, chosen } = this.drawing.draft;
        if (shapes.length) this.choose(cycled(chosen, step, shapes.length));
    }

    /** @param {number} step 1 or -1 */
    pickNext(step) {
        const { handles } = this;
        if (handles.length === 0 || this.drawing.draft.open) return;
        const handle = handles[cycled(handles.findIndex(({ index }) => index === this.picked), step, handles.length)];
        this.picked = handle.index;
        this.viewer.centre(handle.at);
        this.changed();
    }

    /** Nothing is saved while a shape has a fault. That shape is chosen, and the panel says what is wrong. */
    save() {
        this.act((drawing) => drawing.finish());
        const { shapes } = this.drawing.draft;
        const faulty = shapes.findIndex(faultOf);
        if (faulty >= 0) {
            this.choose(faulty);
            focusFault(faultOf(shapes[faulty]));
            announce(`Not saved: correct ${titleOf(shapes[faulty], faulty)} first.`);
        } else if (shapes.length) {
            const href = `data:application/geo+json;charset=utf-8,${encodeURIComponent(geoJsonOf(shapes, this.viewer.ground))}`;
            Object.assign(document.createElement("a"), { href, download: "sketch.geojson" }).click();
        }
    }

    /** @param {CanvasRenderingContext2D} context @param {Camera} camera */
    paint(context, camera) {
        for (const shape of this.drawing.draft.shapes) {
            const pixels = shape.points.map(({ x, y }) => camera.toPixel(x, y));
            const effect = Number(shape.properties.influence) < 0 ? "repel" : "attract";
            const colour = PENCIL[shape.tool === "road" ? "road" : effect];
            const lineWidth = this.active && shape === this.drawing.shape ? 4 : 2.5;
            Object.assign(context, { strokeStyle: colour, fillStyle: `${colour}40`, lineWidth, lineCap: "round" });
            context.beginPath();
            if (shape.tool === "circle") context.arc(pixels[0].x, pixels[0].y, sizeOf(shape) * camera.scale, 0, 2 * Math.PI);
            else for (const { x, y } of pixels) context.lineTo(x, y);
            if (shape.tool !== "road") {
                context.closePath();
                context.fill("evenodd");
            }
            context.stroke();
        }
        for (const { index, at } of this.handles) {
            const { x, y } = camera.toPixel(at.x, at.y);
            const fillStyle = index === this.picked ? "#ffc21a" : "#fff";
            Object.assign(context, { strokeStyle: "#2a2e35", fillStyle, lineWidth: 1.5 });
            context.beginPath();
            context.arc(x, y, Number.isInteger(index) ? 5 : 3, 0, 2 * Math.PI);
            context.fill();
            context.stroke();
        }
    }
}
