/* The Draw panel. Its fields show and change the chosen shape; with none chosen, they are for the next. */
"use strict";

/** @type {Record<string, string>} the id of each property's field */
const FIELDS = {
    name: "sketch-name", highway: "sketch-class", lanes: "sketch-lanes", maxspeed: "sketch-speed",
    oneway: "sketch-oneway", bridge: "sketch-bridge", influence: "sketch-influence",
};

function chosenTool() {
    return /** @type {Tool} */ (control("sketch-tool").value);
}

/** @param {Tool} tool @returns {Properties} */
function typedProperties(tool) {
    return Object.fromEntries(TOOLS[tool].properties.map((name) => {
        const field = control(FIELDS[name]);
        return [name, field.type === "checkbox" ? field.checked : field.value];
    }));
}

/** @param {Shape} shape @param {number} index */
function titleOf({ tool, properties }, index) {
    return String(properties.name || "").trim() || `${TOOLS[tool].noun} ${index + 1}`;
}

/** @param {Fault | undefined} fault */
function focusFault(fault) {
    if (fault && fault.property) element(FIELDS[fault.property]).focus();
}

/** @param {Drawing} drawing @param {number} picked */
function adviceFor({ shape, draft, kept }, picked) {
    if (!shape) return "Click the map to begin a shape, or a drawn line to edit it.";
    if (draft.open) return shape.tool === "circle" ? "Click a point on the rim." : "Click each point, and then Finish.";
    if (!kept) return "This browser cannot keep the drawing: save it before you leave.";
    if (picked >= 0) return "Drag the point to move it.";
    return `${TOOLS[shape.tool].size} ${rounded(sizeOf(shape), 1)} m. Edit it, or click elsewhere for a new shape.`;
}

/** @param {Drawing} drawing */
function showFields({ shape, draft }) {
    const list = control("sketch-chosen");
    // The next road is like the last, but for its name.
    if (!shape && Number(list.dataset.shown) >= 0) control(FIELDS.name).value = "";
    list.replaceChildren(new Option("New shape", "-1"));
    draft.shapes.forEach((each, i) => list.append(new Option(titleOf(each, i), String(i))));
    list.value = list.dataset.shown = String(draft.chosen);
    if (shape) control("sketch-tool").value = shape.tool;
    for (const [name, value] of Object.entries(shape ? shape.properties : {})) {
        const field = control(FIELDS[name]);
        if (typeof value === "boolean") field.checked = value;
        else if (field.value !== value) field.value = value;
    }
    element("sketch-road").hidden = chosenTool() !== "road";
    element("sketch-region").hidden = chosenTool() === "road";
}

/** @param {Drawing} drawing @param {number} picked */
function showSketchPanel(drawing, picked) {
    const { shape, draft: { shapes, open }, past, future } = drawing;
    showFields(drawing);
    const fault = shape && !open ? faultOf(shape) : faultInProperties(typedProperties(chosenTool()));
    for (const [name, id] of Object.entries(FIELDS)) {
        element(id).setAttribute("aria-invalid", String(Boolean(fault && fault.property === name)));
    }
    say("sketch-advice", fault ? fault.text : adviceFor(drawing, picked));
    element("sketch-advice").classList.toggle("fault", Boolean(fault));
    const usable = {
        finish: open, undo: past.length, redo: future.length, delete: shape, clear: shapes.length, save: shapes.length,
    };
    // A button that was truly disabled would lose the keyboard's focus.
    for (const [name, able] of Object.entries(usable)) element(`sketch-${name}`).setAttribute("aria-disabled", String(!able));
}

/** @param {Sketch} sketch */
function listenToSketchPanel(sketch) {
    const { drawing } = sketch;
    for (const [name, id] of Object.entries(FIELDS)) {
        element(id).addEventListener("input", () => {
            if (drawing.shape) drawing.edit({ properties: typedProperties(drawing.shape.tool) }, name);
            sketch.changed();
        });
    }
    element("sketch-tool").addEventListener("change", () => sketch.choose(-1));
    element("sketch-chosen").addEventListener("change", () => sketch.choose(Number(control("sketch-chosen").value)));
    element("sketch-road").addEventListener("keydown", (event) => {
        if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
        event.preventDefault();
        sketch.finish();
        sketch.viewer.canvas.focus();
    });
    window.addEventListener("beforeunload", (event) => {
        if (!drawing.kept && drawing.draft.shapes.length) event.preventDefault();
    });
    sketch.changed();
}
