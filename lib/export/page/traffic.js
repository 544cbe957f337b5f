/* Paints what moves or changes, as paint_traffic.c does. */
"use strict";

const DETAILED = 7; // pixels long, from which a body has its own shape
const BLINK = 0.7; // s for an indicator to flash once
const CHOSEN = { colour: "#e0219acc", trail: 120 }; // an agent's ring, and its trail of so many seconds

/**
 * @typedef {Point & {heading: number, length: number, front: boolean, rear: boolean}} Unit
 */

/**
 * The leading unit and the trailer of an articulated vehicle, from its outline, as geom/rig.c finds them.
 * @param {Pose} pose @param {Actor} actor @returns {Unit[]}
 */
function unitsOf(pose, actor) {
    const [, , length, , , , front, overhang] = actor;
    const rear = length - front;
    const [leadingMoment, trailingMoment] = [front ** 2 * (front + 3 * rear), rear ** 2 * (rear + 3 * front)];
    const trailing = pose.heading - Math.atan2(
        leadingMoment * Math.sin(pose.articulation), leadingMoment * Math.cos(pose.articulation) + trailingMoment);
    const leading = trailing + pose.articulation;
    const along = (/** @type {Point} */ from, /** @type {number} */ heading, /** @type {number} */ distance) =>
        ({ x: from.x + distance * Math.cos(heading), y: from.y + distance * Math.sin(heading) });
    const hitch = along(along(pose, leading, -front * front / (2 * length)), trailing, rear * rear / (2 * length));
    return [
        { ...along(hitch, leading, (front - overhang) / 2), heading: leading, length: front + overhang,
            front: true, rear: false },
        { ...along(hitch, trailing, (overhang - rear) / 2), heading: trailing, length: rear + overhang,
            front: false, rear: true },
    ];
}

/** One painting of the traffic. */
class Traffic {
    /**
     * @param {CanvasRenderingContext2D} context @param {Camera} camera @param {Run} run
     * @param {{time: number, playing: boolean, tint: string}} state
     */
    constructor(context, camera, run, state) {
        this.context = context;
        this.camera = camera;
        this.run = run;
        this.state = state;
    }

    /** @param {Pose} pose */
    colourOf(pose) {
        const { keys, kinds, kindColours, identityColours, actors, walkersByKind } = this.run.facts;
        const kind = actors[pose.actor][1];
        if (this.state.tint === "identity") return css(identityColours[pose.actor % identityColours.length]);
        if (this.state.tint === "kind" || (walkersByKind && kinds[kind] === "pedestrian")) return css(kindColours[kind]);
        const [{ ramp, top }] = keys.speed;
        return css(ramp[clamp(Math.floor(pose.speed * KMH / top * ramp.length), 0, ramp.length - 1)]);
    }

    /**
     * In metres, with x ahead and y to the right.
     * @param {Pose} pose @param {Unit} unit
     */
    paintDetails(pose, { length, front, rear }) {
        const { context } = this;
        const [, kind, , width] = this.run.facts.actors[pose.actor];
        const name = this.run.facts.kinds[kind];
        const lamp = 0.5;
        context.fillStyle = "#1c2530b8";
        if (name === "pedestrian" || name === "bicycle") {
            context.fillRect(0, -0.04, length / 2, 0.08);
            return;
        }
        if (name === "car" && front) {
            context.fillRect(0.08 * length, -0.4 * width, 0.16 * length, 0.8 * width);
            context.fillRect(-0.36 * length, -0.37 * width, 0.1 * length, 0.74 * width);
        } else if (front) {
            context.fillRect(length / 2 - (name === "truck" ? 2.2 : 0.9), -0.44 * width, 0.5, 0.88 * width);
        }
        context.globalAlpha = 1;
        const flash = !this.state.playing || Math.abs(this.state.time % BLINK) < 0.6 * BLINK;
        for (const side of [-1, 1]) {
            const y = side * (width - lamp) / 2 - lamp / 2;
            context.fillStyle = "#ff2a1a";
            if (rear && pose.lights & LIGHT.brake) context.fillRect(-length / 2 - 0.15, y, 0.4, lamp);
            context.fillStyle = "#ffc21a";
            if (flash && pose.lights & (side > 0 ? LIGHT.right : LIGHT.left)) {
                if (rear) context.fillRect(0.2 - length / 2, y + 0.2 * side, lamp, lamp);
                if (front) context.fillRect(length / 2 - lamp, y + 0.2 * side, lamp, lamp);
            }
        }
    }

    /** @param {Pose} pose @param {boolean} faint as under a bridge or a roof */
    paintBody(pose, faint) {
        const actor = this.run.facts.actors[pose.actor];
        const [, , length, , , , hitch] = actor;
        const dot = length * this.camera.scale < DETAILED;
        const units = hitch > 0 && !dot ? unitsOf(pose, actor) :
            [{ x: pose.x, y: pose.y, heading: pose.heading, length, front: true, rear: true }];
        for (const unit of units) this.paintUnit(pose, unit, dot, faint);
    }

    /** @param {Pose} pose @param {Unit} unit @param {boolean} dot @param {boolean} faint */
    paintUnit(pose, unit, dot, faint) {
        const { context, camera } = this;
        const { length } = unit;
        const width = this.run.facts.actors[pose.actor][3];
        const at = camera.toPixel(unit.x, unit.y);
        if (!camera.sees(at, length * camera.scale + DETAILED)) return;
        context.save();
        context.globalAlpha = faint ? 0.35 : 1;
        context.translate(at.x, at.y);
        context.beginPath();
        if (dot) {
            context.arc(0, 0, length < 2.5 ? 2.2 : 2.9, 0, 2 * Math.PI);
        } else {
            const radius = Math.min(length > 6 ? 0.25 : 0.55, length / 2, width / 2);
            context.rotate(-unit.heading);
            context.scale(camera.scale, camera.scale);
            [[1, 1], [-1, 1], [-1, -1], [1, -1]].forEach(([x, y], i) => context.arc(
                x * (length / 2 - radius), y * (width / 2 - radius), radius, i * Math.PI / 2, (i + 1) * Math.PI / 2));
            context.closePath();
        }
        context.fillStyle = this.colourOf(pose);
        context.strokeStyle = "#2a2e35cc";
        context.lineWidth = dot ? 0.6 : 0.8 / camera.scale;
        context.fill();
        context.stroke();
        if (!dot) this.paintDetails(pose, unit);
        context.restore();
    }

    /** @param {Pose} pose @param {number} seconds @param {string} colour */
    paintTrail(pose, seconds, colour) {
        const { context, camera, run } = this;
        const earliest = run.frameStart(run.frameAt(this.state.time - seconds));
        const head = camera.toPixel(pose.x, pose.y);
        context.beginPath();
        context.moveTo(head.x, head.y);
        for (let still = pose.still; still >= earliest; still = run.previous[still]) {
            const place = run.placeOf(still);
            const { x, y } = camera.toPixel(place.x, place.y);
            context.lineTo(x, y);
        }
        context.strokeStyle = colour;
        context.lineWidth = 2;
        context.stroke();
    }

    /** @param {Pose} pose */
    paintRing(pose) {
        const { context, camera } = this;
        const { x, y } = camera.toPixel(pose.x, pose.y);
        Object.assign(context, { strokeStyle: CHOSEN.colour, lineWidth: 2 });
        context.beginPath();
        context.arc(x, y, 0.6 * this.run.facts.actors[pose.actor][2] * camera.scale + 7, 0, 2 * Math.PI);
        context.stroke();
    }

    /** @param {Ground} ground */
    paintLamps({ columns, facts }) {
        const { context, camera, run } = this;
        const frame = run.frameAt(this.state.time);
        if (camera.scale < facts.nearScale / 2 || run.times.length === 0) return;
        context.lineWidth = Math.max(0.7 * camera.scale, 2.5);
        columns.lampSignal.forEach((signal, i) => {
            const from = camera.toPixel(columns.lampFromX[i], columns.lampFromY[i]);
            const to = camera.toPixel(columns.lampToX[i], columns.lampToY[i]);
            if (!camera.sees(from, 5 * camera.scale)) return;
            context.strokeStyle = css(run.signalColour(signal, frame));
            context.beginPath();
            context.moveTo(from.x, from.y);
            context.lineTo(to.x, to.y);
            context.stroke();
        });
    }
}
