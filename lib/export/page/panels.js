/* The text round the map. */
"use strict";

const PANELS = ["layers", "sketch", "help"]; // each of which has a button that opens it in the dock
const MESSAGE_TIME = 8000; // ms

let messageTimer = 0;

/**
 * Says something over the map for a while.
 * @param {string} text empty to take back what was said
 */
function announce(text) {
    element("message").textContent = text;
    clearTimeout(messageTimer);
    if (text) messageTimer = setTimeout(() => announce(""), MESSAGE_TIME);
}

/** @param {string} open one of PANELS, or empty @param {boolean} chosen whether an agent's details show in its absence */
function showDock(open, chosen) {
    for (const panel of PANELS) {
        element(panel).hidden = panel !== open;
        element(`open-${panel}`).setAttribute("aria-expanded", String(panel === open));
    }
    element("details").hidden = Boolean(open);
    element("dock").hidden = !open && !chosen;
    document.body.classList.toggle("drawing", open === "sketch");
}

/** @param {number} time @param {number} last @param {number} count of agents */
function showClock(time, last, count) {
    say("clock", `${clockText(time)} of ${clockText(last)}`);
    say("count", `${count} shown`);
    element("clock").title = `${rounded(time, 1)} s`;
    element("scrub").setAttribute("aria-valuetext", clockText(time));
}

/** @param {Key[]} keys */
function showLegend(keys) {
    const legend = element("legend");
    legend.replaceChildren();
    for (const key of keys.filter(({ top, swatches }) => top > 0 || swatches.length > 0)) {
        append(legend, "h2", key.title);
        if (key.top > 0) {
            append(legend, "div", "", "ramp").style.background = `linear-gradient(90deg, ${key.ramp.map(css).join()})`;
            const ticks = append(legend, "div", "", "ticks");
            for (let i = 0; i <= 4; i++) append(ticks, "span", String(Number((key.top * i / 4).toPrecision(6))));
        }
        for (const { text, colour } of key.swatches) {
            const row = append(legend, "div");
            append(row, "span", "", "swatch").style.background = css(colour);
            append(row, "span", text);
        }
    }
    element("key").hidden = !legend.hasChildNodes();
}

/** @param {number} scale pixels a metre */
function showScale(scale) {
    const least = 70 / scale;
    const power = 10 ** Math.floor(Math.log10(least));
    const metres = Number((power * ([1, 2, 5].find((lead) => lead * power >= least) || 10)).toPrecision(1));
    element("scale-bar").style.width = `${metres * scale}px`;
    say("scale-text", metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
}

/** @param {RunFacts} run @param {string} omitted what the map lacks */
function showNote({ oneFrameIn, oneAgentIn, megabytes }, omitted) {
    const kept = [];
    if (oneFrameIn > 1) kept.push(`1 frame in ${oneFrameIn}`);
    if (oneAgentIn > 1) kept.push(`1 agent in ${oneAgentIn}`);
    const losses = [];
    if (kept.length) losses.push(`the run is thinned to ${kept.join(" and ")}`);
    if (omitted) losses.push(`the map has no ${omitted}`);
    say("note", losses.length ? `To fit ${megabytes} MB, ${losses.join(", and ")}.` : "");
}

/**
 * What has become of an agent that is not on the map.
 * @param {Run} run @param {number} actor @param {number} time
 */
function whereabouts(run, actor, time) {
    const [, , , , depart, , , , arrive] = run.facts.actors[actor];
    if (time < depart) return "has not yet departed";
    if (arrive !== null && time >= arrive) {
        return `arrived at ${clockText(Math.round(arrive))}, after ${clockText(Math.round(arrive - depart))}`;
    }
    return run.frameAt(time) > run.lastFrames[actor] ? "has left the map" : "is not on the map";
}

/** @param {Run} run @param {MapFacts} map @param {number} actor @param {Pose | undefined} pose @param {number} time */
function showDetails(run, map, actor, pose, time) {
    if (actor < 0) return;
    const { actors, kinds } = run.facts;
    const [id, kind, length, width, depart, type] = actors[actor];
    const sort = type === kinds[kind] ? type : `${kinds[kind]} (${type})`;
    const rows = [["Kind", `${sort}, ${length} × ${width} m`], ["Departed", clockText(depart)]];
    if (pose) {
        const lights = Object.entries(LIGHT).filter(([, bit]) => pose.lights & bit).map(([name]) => name);
        rows.push(
            ["Street", map.names[pose.street] || "–"],
            ["Speed", `${(pose.speed * KMH).toFixed(1)} km/h`],
            ["Acceleration", `${pose.accel.toFixed(2)} m/s²`],
            ["Heading", `${Math.round(pose.heading * 180 / Math.PI + 360) % 360}° from east`],
            ["x, y", `${pose.x.toFixed(1)}, ${pose.y.toFixed(1)}`],
            ["Lights", lights.join(", ") || "none"]);
    } else {
        rows.push(["Trip", whereabouts(run, actor, time)]);
    }
    say("agent-id", id);
    element("facts").replaceChildren();
    for (const [name, value] of rows) {
        append(element("facts"), "dt", name);
        append(element("facts"), "dd", value);
    }
}
