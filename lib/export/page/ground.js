/* Paints what does not move, as paint_map.c does. */
"use strict";

const ZOOM = { far: 1, middle: 2, near: 4 };
const LABEL_SIZE = 12; // pixels
const LABEL_BOW = 8; // pixels by which a street may stray from its name
const MARK_BOW = 2; // m by which it may stray from the band that marks it

/** Which ground is in sight. */
class Camera {
    constructor() {
        this.x = 0; // at the middle
        this.y = 0;
        this.scale = 1; // pixels a metre
        this.width = 1; // pixels
        this.height = 1;
    }

    /** @returns {Point} */
    get middle() {
        return { x: this.width / 2, y: this.height / 2 };
    }

    /** @param {number} x @param {number} y @returns {Point} */
    toPixel(x, y) {
        return { x: this.width / 2 + (x - this.x) * this.scale, y: this.height / 2 - (y - this.y) * this.scale };
    }

    /** @param {Point} pixel @returns {Point} */
    toGround(pixel) {
        return { x: this.x + (pixel.x - this.width / 2) / this.scale, y: this.y - (pixel.y - this.height / 2) / this.scale };
    }

    /** @param {Point} pixel @param {number} margin pixels */
    sees(pixel, margin) {
        return pixel.x > -margin && pixel.y > -margin && pixel.x < this.width + margin && pixel.y < this.height + margin;
    }
}

/**
 * Sizes a canvas for the camera and clears it.
 * @param {HTMLCanvasElement} canvas @param {Camera} camera
 */
function freshContext(canvas, camera) {
    const width = Math.max(Math.round(camera.width * devicePixelRatio), 1);
    const height = Math.max(Math.round(camera.height * devicePixelRatio), 1);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    if (!context) throw new Error("this browser cannot draw");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, camera.width + 1, camera.height + 1);
    context.lineJoin = "round";
    return context;
}

class Ground {
    /** @param {MapFacts} facts @param {Columns} columns */
    constructor(facts, columns) {
        this.facts = facts;
        this.columns = columns;
        for (const name of Object.keys(columns).filter((name) => /[XY]$/.test(name))) {
            columns[name] = columns[name].map((steps) => steps / facts.stepsPerMetre);
        }
        const { firstRing, ringCount, pointX, pointY } = columns;
        /** West, south, east and north of each figure. */
        this.boxes = new Float64Array(4 * firstRing.length);
        for (let figure = 0; figure < firstRing.length; figure++) {
            let [west, south, east, north] = [Infinity, Infinity, -Infinity, -Infinity];
            const end = this.ringStart(firstRing[figure] + ringCount[figure]);
            for (let i = this.ringStart(firstRing[figure]); i < end; i++) {
                west = Math.min(west, pointX[i]);
                south = Math.min(south, pointY[i]);
                east = Math.max(east, pointX[i]);
                north = Math.max(north, pointY[i]);
            }
            this.boxes.set([west, south, east, north], 4 * figure);
        }
    }

    /** @param {number} ring */
    ringStart(ring) {
        return ring ? this.columns.ringEnd[ring - 1] : 0;
    }

    /** @param {number} scale */
    zoomAt(scale) {
        if (scale < this.facts.middleScale) return ZOOM.far;
        return this.facts.paved && scale >= this.facts.nearScale ? ZOOM.near : ZOOM.middle;
    }

    /** @param {CanvasRenderingContext2D} context @param {Camera} camera @param {number} figure @param {Ink} ink */
    trace(context, camera, figure, ink) {
        const { firstRing, ringCount, ringEnd, pointX, pointY } = this.columns;
        for (let ring = firstRing[figure]; ring < firstRing[figure] + ringCount[figure]; ring++) {
            const start = this.ringStart(ring);
            for (let i = start; i < ringEnd[ring]; i++) {
                const { x, y } = camera.toPixel(pointX[i], pointY[i]);
                if (i === start) context.moveTo(x, y);
                else context.lineTo(x, y);
            }
            if (ink.closed) context.closePath();
        }
    }

    /**
     * @param {CanvasRenderingContext2D} context @param {Camera} camera
     * @param {(ink: Ink, level: number) => boolean} wanted
     */
    paint(context, camera, wanted) {
        const margin = 10 * camera.scale + 10;
        const low = camera.toGround({ x: -margin, y: camera.height + margin });
        const high = camera.toGround({ x: camera.width + margin, y: -margin });
        const { boxes } = this;
        let start = 0;
        for (const [end, inkIndex, level, colour, width, pixels] of this.facts.batches) {
            const ink = this.facts.inks[inkIndex];
            const first = start;
            start = end;
            if (!(ink.zooms & this.zoomAt(camera.scale)) || !wanted(ink, level)) continue;
            const stroked = !ink.edge || camera.scale >= this.facts.nearScale / 3;
            const least = ink.layer === "buildings" ? 1.5 / camera.scale : 0;
            context.fillStyle = css(colour);
            context.strokeStyle = css(ink.edge || colour);
            context.lineWidth = Math.max(width * camera.scale, pixels) + ink.rim;
            context.lineCap = ink.round ? "round" : "butt";
            context.setLineDash(ink.gap ? [ink.dash * camera.scale, ink.gap * camera.scale] : []);
            for (let figure = first; figure < end; figure++) {
                const at = 4 * figure;
                if (boxes[at] > high.x || boxes[at + 1] > high.y || boxes[at + 2] < low.x || boxes[at + 3] < low.y ||
                    boxes[at + 2] - boxes[at] < least) continue;
                context.beginPath();
                this.trace(context, camera, figure, ink);
                if (ink.fills) context.fill("evenodd");
                if (stroked) context.stroke();
            }
        }
        context.setLineDash([]);
    }

    /**
     * Lays a band along a street, by the stretches that its name may be written on.
     * @param {CanvasRenderingContext2D} context @param {Camera} camera @param {string} street
     */
    paintMark(context, camera, street) {
        const { labelFromX, labelFromY, labelToX, labelToY, labelName, labelBow } = this.columns;
        context.beginPath();
        labelName.forEach((name, i) => {
            if (this.facts.names[name] !== street || labelBow[i] / this.facts.stepsPerMetre > MARK_BOW) return;
            const [from, to] = [camera.toPixel(labelFromX[i], labelFromY[i]), camera.toPixel(labelToX[i], labelToY[i])];
            context.moveTo(from.x, from.y);
            context.lineTo(to.x, to.y);
        });
        Object.assign(context, { strokeStyle: "#00c8ff55", lineWidth: 10 + 8 * camera.scale, lineCap: "round" });
        context.stroke();
    }

    /** @param {CanvasRenderingContext2D} context @param {Camera} camera */
    paintLabels(context, camera) {
        const { labelFromX, labelFromY, labelToX, labelToY, labelName, labelWidth, labelBow } = this.columns;
        /** @type {(Point & {name: number})[]} */
        const taken = [];
        Object.assign(context, {
            font: `${LABEL_SIZE}px system-ui, sans-serif`, textAlign: "center", textBaseline: "middle",
            fillStyle: "#4a4f57", strokeStyle: "#f9f7f2e0", lineWidth: 3,
        });
        labelName.forEach((name, i) => {
            if (labelBow[i] / this.facts.stepsPerMetre * camera.scale > LABEL_BOW) return;
            const [from, to] = [camera.toPixel(labelFromX[i], labelFromY[i]), camera.toPixel(labelToX[i], labelToY[i])]
                .sort((a, b) => a.x - b.x);
            const length = Math.hypot(to.x - from.x, to.y - from.y);
            if (length < 2 * LABEL_SIZE || !camera.sees(from, length)) return;
            const text = this.facts.names[name] || "";
            const width = context.measureText(text).width;
            const angle = Math.atan2(to.y - from.y, to.x - from.x);
            const aside = labelWidth[i] / 2 * camera.scale + 0.9 * LABEL_SIZE;
            for (const share of [0.5, 0.3, 0.7, 0.15, 0.85]) {
                const probes = [0, -0.5, -0.25, 0.25, 0.5].map((part) => ({
                    x: from.x + (share * length + part * width) * Math.cos(angle) + aside * Math.sin(angle),
                    y: from.y + (share * length + part * width) * Math.sin(angle) - aside * Math.cos(angle),
                    name,
                }));
                const clear = width / 2 < 1.25 * length * Math.min(share, 1 - share) && probes.every((probe) =>
                    camera.sees(probe, -LABEL_SIZE) && taken.every((other) =>
                        Math.hypot(probe.x - other.x, probe.y - other.y) > (other.name === name ? 32 : 2.8) * LABEL_SIZE));
                if (!clear) continue;
                taken.push(...probes);
                context.save();
                context.translate(probes[0].x, probes[0].y);
                context.rotate(angle);
                context.strokeText(text, 0, 0);
                context.fillText(text, 0, 0);
                context.restore();
                return;
            }
        });
    }
}

/** The ground, painted on two sheets so that traffic can pass between them. They are stretched to fit while the
 * camera moves, if painting them again would be slow. */
class Sheets {
    /** @param {Ground} ground @param {Set<string>} layers */
    constructor(ground, layers) {
        this.ground = ground;
        this.layers = layers;
        this.lower = document.createElement("canvas");
        this.upper = document.createElement("canvas");
        this.camera = new Camera();
        this.stale = true;
        this.marked = ""; // the name of a street that was searched for
        /** @type {ImageData | null} */
        this.cover = null; // the upper sheet's bridges
        this.cost = 0; // ms that the last painting took
        this.paintedAt = -Infinity;
    }

    /**
     * False if they are still out of date.
     * @param {Camera} camera
     */
    refresh(camera) {
        const patience = 5; // times the cost
        const cheap = 12; // ms
        const start = performance.now();
        if (!this.stale && JSON.stringify(camera) === JSON.stringify(this.camera)) return true;
        if (this.cost > cheap && start < this.paintedAt + patience * this.cost) return false;
        Object.assign(this.camera, camera);
        const near = this.ground.zoomAt(camera.scale) === ZOOM.near;
        for (const sheet of [this.lower, this.upper]) {
            const context = freshContext(sheet, camera);
            this.ground.paint(context, camera, (ink, level) => this.layers.has(ink.layer) &&
                (near && level > 0 && ink.layer !== "heat") === (sheet === this.upper));
            if (sheet === this.lower && this.marked) this.ground.paintMark(context, camera, this.marked);
            if (sheet === this.lower) continue;
            this.cover = near ? context.getImageData(0, 0, sheet.width, sheet.height) : null;
            if (this.layers.has("names")) this.ground.paintLabels(context, camera);
        }
        this.paintedAt = performance.now();
        this.cost = this.paintedAt - start;
        this.stale = false;
        return true;
    }

    /** @param {Point} point */
    isUnderBridge(point) {
        const pixel = this.camera.toPixel(point.x, point.y);
        if (!this.cover || !this.camera.sees(pixel, 0)) return false;
        const [x, y] = [pixel.x, pixel.y].map((place) => Math.floor(place * devicePixelRatio));
        return this.cover.data[4 * (y * this.cover.width + x) + 3] > 0;
    }

    /** @param {CanvasRenderingContext2D} context @param {Camera} camera @param {HTMLCanvasElement} sheet */
    lay(context, camera, sheet) {
        const corner = this.camera.toGround({ x: 0, y: 0 });
        const { x, y } = camera.toPixel(corner.x, corner.y);
        const stretch = camera.scale / this.camera.scale;
        context.drawImage(sheet, x, y, this.camera.width * stretch, this.camera.height * stretch);
    }
}
