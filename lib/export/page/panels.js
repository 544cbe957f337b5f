/* The text round the map. Users' text reaches the page only as textContent, so it is never read as markup. */
"use strict";

/** @param {Element} parent @param {string} tag @param {string} text @param {string} className */
function append(parent, tag, text = "", className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
}

/** @param {string} id @param {string} text */
function say(id, text) {
    element(id).textContent = text;
    element(id).hidden = !text;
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

/** @param {RunFacts} run @param {MapFacts} map @param {number} actor @param {Pose | undefined} pose */
function showDetails(run, map, actor, pose) {
    element("details").hidden = actor < 0;
    if (actor < 0) return;
    const [id, kind, length, width, depart, type] = run.actors[actor];
    const sort = type === run.kinds[kind] ? type : `${run.kinds[kind]} (${type})`;
    const rows = [["Kind", `${sort}, ${length} × ${width} m`], ["Departed", `${depart.toFixed(1)} s`]];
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
        rows.push(["Now", "not on the map"]);
    }
    say("agent-id", id);
    element("facts").replaceChildren();
    for (const [name, value] of rows) {
        append(element("facts"), "dt", name);
        append(element("facts"), "dd", value);
    }
}
