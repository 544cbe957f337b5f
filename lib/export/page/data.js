/* Unpacks the payloads that pack_map.c and pack_frames.c make. Lengths are metres and times seconds. */
"use strict";

/**
 * @typedef {Record<string, Float64Array>} Columns
 * @typedef {{columns: [name: string, count: number, differences: boolean][], bytes: string}} Payload
 * @typedef {{title: string, layer: string, zooms: number, top: number, ramp: number[],
 *     swatches: {text: string, colour: number}[]}} Key
 * @typedef {{layer: string, zooms: number, fills: boolean, closed: boolean, round: boolean, rim: number,
 *     edge: number, dash: number, gap: number, roofs: boolean}} Ink
 * @typedef {[end: number, ink: number, level: number, colour: number, width: number, pixels: number]} Batch
 * @typedef {Payload & {title: string, credit: string, crs: string, place: Box, stepsPerMetre: number,
 *     middleScale: number, nearScale: number, paved: boolean, layers: string[], keys: Key[], inks: Ink[],
 *     batches: Batch[], names: Record<number, string>}} MapFacts
 * @typedef {[id: string, kind: number, length: number, width: number, depart: number, type: string,
 *     hitch: number, overhang: number, arrive: number | null]} Actor
 * @typedef {Payload & {origin: number[], steps: {metre: number, turn: number, speed: number}, at: number | null,
 *     trails: number, oneFrameIn: number, oneAgentIn: number, megabytes: number, identityColours: number[],
 *     kindColours: number[], signalColours: number[], kinds: string[], keys: Record<string, Key[]>, tint: string,
 *     walkersByKind: boolean, actors: Actor[]}} RunFacts
 * @typedef {Point & {actor: number, still: number, heading: number, speed: number, accel: number,
 *     lights: number, level: number, street: number, articulation: number}} Pose
 */

const KMH = 3.6;
const LIGHT = { left: 1, right: 2, brake: 4 };
const STATES_PER_LEVEL = 8;

/** @param {Payload} payload */
async function unpack(payload) {
    const text = atob(payload.bytes);
    const deflated = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i);
    const Inflater = Reflect.get(window, "DecompressionStream");
    const inflated = new Response(deflated).body;
    if (!Inflater || !inflated) throw new Error("this browser is too old to unpack it");
    const bytes = new Uint8Array(await new Response(inflated.pipeThrough(new Inflater("deflate"))).arrayBuffer());
    /** @type {Columns} */
    const columns = {};
    let at = 0;
    for (const [name, count, differences] of payload.columns) {
        const column = columns[name] = new Float64Array(count);
        for (let i = 0; i < count; i++) {
            let zigzag = 0;
            for (let weight = 1, more = true; more; weight *= 128) {
                zigzag += (bytes[at] & 127) * weight;
                more = bytes[at++] > 127;
            }
            column[i] = (zigzag % 2 ? -(zigzag + 1) : zigzag) / 2 + (differences && i ? column[i - 1] : 0);
        }
    }
    return columns;
}

/** The frames of a run, and where each agent is between them. */
class Run {
    /** @param {RunFacts} facts @param {Columns} columns */
    constructor(facts, columns) {
        this.facts = facts;
        this.columns = columns;
        this.times = columns.milliseconds.map((time) => time / 1000);
        this.first = this.times[0] || 0;
        this.last = this.times[this.times.length - 1] || 0;
        /** For each still, the same actor's one before; or -1. */
        this.previous = new Int32Array(columns.actor.length);
        /** And its one in the very next frame; or -1. */
        this.next = new Int32Array(columns.actor.length).fill(-1);
        /** For each actor, the first and the last frame that it is in. */
        this.firstFrames = new Int32Array(facts.actors.length);
        this.lastFrames = new Int32Array(facts.actors.length);
        const latest = new Int32Array(facts.actors.length).fill(-1);
        for (let frame = 0, still = 0; frame < this.times.length; frame++) {
            for (; still < columns.frameEnd[frame]; still++) {
                const before = this.previous[still] = latest[columns.actor[still]];
                if (before >= this.frameStart(frame - 1)) this.next[before] = still;
                if (before < 0) this.firstFrames[columns.actor[still]] = frame;
                this.lastFrames[columns.actor[still]] = frame;
                latest[columns.actor[still]] = still;
            }
        }
        for (const name of ["x", "y", "heading", "speed", "accel", "state", "street", "articulation"]) {
            this.restore(columns[name], name === "x" || name === "y");
        }
    }

    /** @param {Float64Array} column @param {boolean} coasts whether the last change was predicted to repeat */
    restore(column, coasts) {
        for (let i = 0; i < column.length; i++) {
            const before = this.previous[i];
            if (before < 0) continue;
            column[i] += column[before];
            if (coasts && this.previous[before] >= 0) column[i] += column[before] - column[this.previous[before]];
        }
    }

    /** @param {number} frame */
    frameStart(frame) {
        return frame > 0 ? this.columns.frameEnd[frame - 1] : 0;
    }

    /**
     * The last frame that is not after `time`.
     * @param {number} time
     */
    frameAt(time) {
        let low = 0;
        for (let high = this.times.length - 1; low < high;) {
            const middle = Math.ceil((low + high) / 2);
            if (this.times[middle] <= time) low = middle;
            else high = middle - 1;
        }
        return low;
    }

    /** @param {number} signal @param {number} frame */
    signalColour(signal, frame) {
        return this.facts.signalColours[this.columns.colours[signal * this.times.length + frame]];
    }

    /** @param {number} still @returns {Point} */
    placeOf(still) {
        const { origin, steps } = this.facts;
        return { x: origin[0] + this.columns.x[still] / steps.metre, y: origin[1] + this.columns.y[still] / steps.metre };
    }

    /**
     * Between two stills a body bows out from the straight line, to leave and arrive as it points.
     * @param {number} still @param {number} share @returns {Pose}
     */
    poseOf(still, share) {
        const { heading, speed, accel, state, street, actor, articulation } = this.columns;
        const { steps } = this.facts;
        const next = this.next[still] < 0 ? still : this.next[still];
        const radians = 2 * Math.PI / steps.turn;
        const turn = (((heading[next] - heading[still]) + 1.5 * steps.turn) % steps.turn - steps.turn / 2) * radians;
        const from = this.placeOf(still);
        const to = this.placeOf(next);
        const bow = -Math.tan(clamp(turn / 2, -1, 1)) * share * (1 - share);
        return {
            x: from.x + share * (to.x - from.x) - bow * (to.y - from.y),
            y: from.y + share * (to.y - from.y) + bow * (to.x - from.x),
            actor: actor[still],
            still,
            heading: heading[still] * radians + share * turn,
            speed: (speed[still] + share * (speed[next] - speed[still])) / steps.speed,
            accel: accel[still] / steps.speed,
            lights: state[still] % STATES_PER_LEVEL,
            level: Math.floor(Math.max(state[still], state[next]) / STATES_PER_LEVEL) - 1,
            street: street[still],
            articulation: (articulation[still] + share * (articulation[next] - articulation[still])) * radians,
        };
    }

    /** @param {number} time */
    posesAt(time) {
        const frame = this.frameAt(time);
        const share = clamp((time - this.times[frame]) / (this.times[frame + 1] - this.times[frame]) || 0, 0, 1);
        const poses = [];
        for (let still = this.frameStart(frame); still < this.columns.frameEnd[frame]; still++) {
            poses.push(this.poseOf(still, share));
        }
        return poses;
    }

    /** @param {number} actor @param {number} time */
    poseAt(actor, time) {
        return this.posesAt(time).find((pose) => pose.actor === actor);
    }
}
