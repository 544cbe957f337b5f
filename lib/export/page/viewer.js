/* Holds the state of the page, and starts it. It paints only while something changes. */
"use strict";

const MOST_SCALE = 300; // pixels a metre
const VISIT_SCALE = 4; // pixels a metre, at which what was searched for is shown if it fits
const ZOOM_STEP = 1.6;

class Viewer {
    /** @param {Ground} ground @param {Run} run */
    constructor(ground, run) {
        this.ground = ground;
        this.run = run;
        this.canvas = /** @type {HTMLCanvasElement} */ (element("map"));
        this.camera = new Camera();
        this.layers = new Set(ground.facts.layers);
        this.sheets = new Sheets(ground, this.layers);
        this.roofs = new Roofs(ground);
        this.time = clamp(run.facts.at === null ? run.first : run.facts.at, run.first, run.last);
        this.playing = false;
        this.tint = run.facts.tint;
        this.chosen = -1; // actor
        this.panel = ""; // one of PANELS, or none
        this.leastScale = 0;
        this.requested = false;
        this.lastTick = 0; // ms
        this.legend = "";
        this.sketch = new Sketch(this);
    }

    request() {
        if (!this.requested) requestAnimationFrame(() => this.tick());
        this.requested = true;
    }

    tick() {
        const longestStep = 0.25; // s: a hidden tab does not run on
        const now = performance.now();
        this.requested = false;
        if (this.playing) {
            this.seek(this.time + Math.min((now - this.lastTick) / 1000, longestStep) * Number(control("rate").value));
            if (this.time >= this.run.last) this.play(false);
        }
        this.lastTick = now;
        const poses = this.run.posesAt(this.time);
        const chosen = poses.find((pose) => pose.actor === this.chosen);
        this.follow(chosen);
        this.describe(poses, chosen);
        if (this.layers.has("agents")) this.paint(poses, chosen);
        else this.paint([], undefined);
    }

    /** @param {number} time */
    seek(time) {
        this.time = clamp(time, this.run.first, this.run.last);
        this.request();
    }

    /** @param {number} step 1 or -1 */
    stepFrame(step) {
        const { times } = this.run;
        if (times.length) this.seek(times[clamp(this.run.frameAt(this.time) + step, 0, times.length - 1)]);
    }

    /** @param {boolean} playing */
    play(playing) {
        if (playing && this.time >= this.run.last) this.time = this.run.first;
        this.playing = playing;
        this.lastTick = performance.now();
        say("play", playing ? "Pause" : "Play");
        this.request();
    }

    measure() {
        this.camera.width = Math.max(this.canvas.clientWidth, 1);
        this.camera.height = Math.max(this.canvas.clientHeight, 1);
    }

    /** @param {Point} point */
    centre({ x, y }) {
        Object.assign(this.camera, { x, y });
        control("follow").checked = false;
        this.request();
    }

    /** @param {Box} box @param {number} share of the map's width or height that it takes @param {number} mostScale */
    fit([west, south, east, north], share, mostScale) {
        const { camera } = this;
        this.measure();
        camera.scale = Math.min(share * camera.width / (east - west), share * camera.height / (north - south), mostScale);
        this.centre({ x: (west + east) / 2, y: (south + north) / 2 });
    }

    home() {
        this.fit(this.ground.facts.place, 1, MOST_SCALE);
        this.leastScale = this.camera.scale / 4;
    }

    /** @param {number} factor @param {Point} pixel which stays where it is */
    zoom(factor, pixel = this.camera.middle) {
        const { camera } = this;
        const before = camera.toGround(pixel);
        camera.scale = clamp(camera.scale * factor, this.leastScale, MOST_SCALE);
        const after = camera.toGround(pixel);
        camera.x += before.x - after.x;
        camera.y += before.y - after.y;
        this.request();
    }

    /** @param {number} right @param {number} down pixels that the map moves */
    pan(right, down) {
        const { x, y, scale } = this.camera;
        this.centre({ x: x - right / scale, y: y + down / scale });
    }

    /**
     * Whether a point of the ground is in sight, with no panel over it.
     * @param {Point} point
     */
    shows(point) {
        this.measure();
        const { left, top } = this.canvas.getBoundingClientRect();
        const { x, y } = this.camera.toPixel(point.x, point.y);
        return document.elementFromPoint(left + x, top + y) === this.canvas;
    }

    /** @param {string} name empty for none */
    markStreet(name) {
        this.sheets.marked = name;
        this.sheets.stale = true;
        this.request();
    }

    /** @param {string} name @param {Box} box */
    visitStreet(name, box) {
        this.fit(box, 0.8, VISIT_SCALE);
        this.markStreet(name);
    }

    /**
     * The time goes to the agent's first frame, unless it is on the map now.
     * @param {number} actor
     */
    visitAgent(actor) {
        const { run, camera } = this;
        if (!run.poseAt(actor, this.time)) this.seek(run.times[run.firstFrames[actor]]);
        camera.scale = Math.max(camera.scale, VISIT_SCALE);
        this.centre(run.poseAt(actor, this.time) || camera);
        this.choose(actor);
    }

    /** @param {string} panel one of PANELS, or empty */
    showPanel(panel) {
        this.panel = panel;
        announce("");
        showDock(panel, this.chosen >= 0);
        this.measure();
        this.request();
    }

    /** @param {string} panel */
    togglePanel(panel) {
        this.showPanel(panel === this.panel ? "" : panel);
        (this.panel && !this.sketch.active ? element(panel) : this.canvas).focus();
    }

    /** Closes the open panel, or else an agent's details, and unmarks any street. */
    dismiss() {
        if (this.panel) this.showPanel("");
        else this.choose(-1);
        this.markStreet("");
        this.canvas.focus();
    }

    /** @param {number} actor which is brought into sight; or -1 */
    choose(actor) {
        const pose = this.run.poseAt(actor, this.time);
        this.chosen = actor;
        this.showPanel(actor < 0 ? this.panel : "");
        showDetails(this.run, this.ground.facts, actor, pose, this.time);
        if (pose && !control("follow").checked && !this.shows(pose)) this.centre(pose);
    }

    posesInSight() {
        const { camera } = this;
        const poses = this.layers.has("agents") ? this.run.posesAt(this.time) : [];
        return poses.filter(({ x, y }) => camera.sees(camera.toPixel(x, y), 0));
    }

    /** @param {Point} pixel @param {number} reach pixels beyond a body */
    chooseNear(pixel, reach) {
        const { camera, run } = this;
        const pose = nearest(this.posesInSight(), ({ x, y, actor }) =>
            apart(camera.toPixel(x, y), pixel) - run.facts.actors[actor][2] / 2 * camera.scale, reach);
        this.choose(pose ? pose.actor : -1);
        if (!pose && reach === Infinity) announce("Nobody is in sight.");
    }

    /** @param {number} step 1 or -1 */
    chooseNext(step) {
        const actors = this.posesInSight().map((pose) => pose.actor).sort((a, b) => a - b);
        if (actors.length) this.choose(actors[cycled(actors.indexOf(this.chosen), step, actors.length)]);
        else announce("Nobody is in sight.");
    }

    /**
     * An agent that is off the map for a while, as when parked, is followed again when it comes back.
     * @param {Pose | undefined} pose of the chosen agent
     */
    follow(pose) {
        const { run, chosen, time } = this;
        const box = control("follow");
        const gone = chosen >= 0 && run.frameAt(time) > run.lastFrames[chosen];
        if (gone && box.checked) announce(`${run.facts.actors[chosen][0]} ${whereabouts(run, chosen, time)}.`);
        box.disabled = gone || chosen < 0;
        box.checked = box.checked && !box.disabled;
        if (pose && box.checked) Object.assign(this.camera, { x: pose.x, y: pose.y });
    }

    /** @param {Pose[]} poses @param {Pose | undefined} chosen */
    describe(poses, chosen) {
        const { run, ground, layers } = this;
        showClock(this.playing ? Math.floor(this.time) : this.time, run.last, layers.has("agents") ? poses.length : 0);
        control("scrub").value = String(this.time);
        showScale(this.camera.scale);
        showDetails(run, ground.facts, this.chosen, chosen, this.time);
        const zoom = ground.zoomAt(this.camera.scale);
        const keys = ground.facts.keys.concat(run.times.length ? run.facts.keys[this.tint] : [])
            .filter((key) => key.zooms & zoom && layers.has(key.layer) && layers.has("legend"));
        const legend = keys.map((key) => key.title + key.swatches.length).join();
        if (legend !== this.legend) showLegend(keys);
        this.legend = legend;
    }

    /** @param {Pose[]} poses @param {Pose | undefined} chosen */
    paint(poses, chosen) {
        const { camera, sheets, run } = this;
        this.measure();
        if (!sheets.refresh(camera)) this.request();
        const context = freshContext(this.canvas, camera);
        const traffic = new Traffic(context, camera, run, this);
        const roofed = this.layers.has("buildings") && this.ground.zoomAt(camera.scale) !== ZOOM.far;
        const open = poses.map((pose) => pose.level === 0 &&
            !(roofed && camera.sees(camera.toPixel(pose.x, pose.y), 0) && this.roofs.cover(pose)));
        sheets.lay(context, camera, sheets.lower);
        for (const pose of run.facts.trails ? poses : []) traffic.paintTrail(pose, run.facts.trails, traffic.colourOf(pose));
        if (chosen) traffic.paintTrail(chosen, CHOSEN.trail, CHOSEN.colour);
        for (const [i, pose] of poses.entries()) if (open[i]) traffic.paintBody(pose, false);
        sheets.lay(context, camera, sheets.upper);
        for (const [i, pose] of poses.entries()) {
            if (!open[i] || sheets.isUnderBridge(pose)) traffic.paintBody(pose, pose.level <= 0);
        }
        if (this.layers.has("signals")) traffic.paintLamps(this.ground);
        if (chosen) traffic.paintRing(chosen);
        this.sketch.paint(context, camera);
    }
}

async function start() {
    /** @type {MapFacts} */
    const map = JSON.parse(element("map-data").textContent || "");
    /** @type {RunFacts} */
    const run = JSON.parse(element("run-data").textContent || "");
    say("title", map.title);
    say("credit", map.credit);
    document.title = map.title || document.title;
    const viewer = new Viewer(new Ground(map, await unpack(map)), new Run(run, await unpack(run)));
    element("player").hidden = viewer.run.times.length === 0;
    element("key").toggleAttribute("open", matchMedia("(min-width: 900px)").matches);
    showNote(run, element("map-data").dataset.omitted || "");
    listenToControls(viewer);
    listenToSketchPanel(viewer.sketch);
    new Pointers(viewer).listen();
    new Search(viewer).listen();
    new ResizeObserver(() => viewer.request()).observe(viewer.canvas);
    if (viewer.sketch.drawing.draft.shapes.length) announce("Your drawing was kept. Open Draw to change it.");
    viewer.home();
    viewer.play(run.at === null && viewer.run.times.length > 1 && !matchMedia("(prefers-reduced-motion)").matches);
}

start().catch((error) => {
    say("note", `This page cannot be shown: ${error.message}`);
    throw error;
});
