/* The shapes of a drawing: their geometry, what makes one unfit to save, and their GeoJSON, which
 * formats/sketches.md describes. */
"use strict";

const TOOLS = {
    road: {
        noun: "road", size: "Length", leastPoints: 2, properties: ["name", "highway", "lanes", "maxspeed", "oneway", "bridge"],
    },
    polygon: { noun: "region", size: "Perimeter", leastPoints: 3, properties: ["influence"] },
    circle: { noun: "circle", size: "Radius", leastPoints: 2, properties: ["influence"] },
};
/** @type {Record<string, {noun: string, low: number, high: number}>} */
const WHOLE_NUMBERS = { lanes: { noun: "Lanes", low: 1, high: 8 }, maxspeed: { noun: "Speed", low: 5, high: 150 } };
const ROAD_LENGTH = { low: 5, high: 200000 }; // m, as sketch2road takes
const RADIUS = { low: 0.1, high: 1e6 }; // m, as roadfit takes
const NODES = 4; // each way, of the table of degrees
const STEPS_PER_DEGREE = 1e9;

/**
 * Properties are as they were typed, sound or not. A circle's points are its centre and one on its rim.
 * @typedef {keyof typeof TOOLS} Tool
 * @typedef {Record<string, string | boolean>} Properties
 * @typedef {{tool: Tool, points: Point[], properties: Properties}} Shape
 * @typedef {{property: string, text: string}} Fault
 */

/**
 * Whether what the browser has kept can be used.
 * @param {Shape} shape
 */
function isShape({ tool, points, properties }) {
    return tool in TOOLS && points.length > 0 && points.every(({ x, y }) => Number.isFinite(x + y)) &&
        TOOLS[tool].properties.every((name) => name in properties);
}

/** @param {Shape} shape */
function isWhole({ tool, points }) {
    return points.length >= TOOLS[tool].leastPoints;
}

/**
 * The ends of each straight side.
 * @param {Shape} shape
 */
function sidesOf({ tool, points }) {
    if (tool === "circle") return [];
    const sides = points.map((point, i) => [point, points[(i + 1) % points.length]]);
    return tool === "road" ? sides.slice(0, -1) : sides;
}

/**
 * A road's length, a region's perimeter or a circle's radius.
 * @param {Shape} shape
 */
function sizeOf(shape) {
    if (shape.tool === "circle") return apart(shape.points[0], shape.points[shape.points.length - 1]);
    return sidesOf(shape).reduce((sum, [from, to]) => sum + apart(from, to), 0);
}

/** @param {Shape} shape @param {Point} point */
function distanceToOutline(shape, point) {
    if (shape.tool === "circle") return Math.abs(apart(shape.points[0], point) - sizeOf(shape));
    return sidesOf(shape).reduce((least, [from, to]) => {
        const share = ((point.x - from.x) * (to.x - from.x) + (point.y - from.y) * (to.y - from.y)) / apart(from, to) ** 2;
        return Math.min(least, apart(point, between(from, to, clamp(share || 0, 0, 1))));
    }, Infinity);
}

/**
 * A number may be left blank, for the road's class to decide.
 * @param {Properties} properties @returns {Fault | undefined}
 */
function faultInProperties(properties) {
    for (const [property, { noun, low, high }] of Object.entries(WHOLE_NUMBERS)) {
        const text = String(properties[property] || "").trim();
        if (text && !(/^\d+$/.test(text) && Number(text) >= low && Number(text) <= high)) {
            return { property, text: `${noun} must be a whole number from ${low} to ${high}, or blank.` };
        }
    }
    return undefined;
}

/** @param {Shape} shape @returns {Fault | undefined} */
function faultOf(shape) {
    const size = sizeOf(shape);
    const fault = (/** @type {string} */ text) => ({ property: "", text });
    if (shape.tool === "road" && !(size >= ROAD_LENGTH.low && size <= ROAD_LENGTH.high)) {
        return fault(`A road must be ${ROAD_LENGTH.low} m to ${ROAD_LENGTH.high / 1000} km long.`);
    }
    if (shape.tool === "circle" && !(size >= RADIUS.low && size <= RADIUS.high)) {
        return fault(`A radius must be ${RADIUS.low} m to ${RADIUS.high / 1000} km.`);
    }
    if (shape.tool === "polygon" && sidesOf(shape).filter(([from, to]) => apart(from, to) >= RADIUS.low).length < 3) {
        return fault("A region needs three corners that lie apart.");
    }
    return faultInProperties(shape.properties);
}

/**
 * The weight of each node, at a place counted in nodes.
 * @param {number} place
 */
function lagrange(place) {
    const nodes = [...Array(NODES).keys()];
    return nodes.map((own) => nodes.reduce((weight, other) => weight * (other === own ? 1 : (place - other) / (own - other)), 1));
}

/**
 * Degrees, by the bicubic through the table that covers the place; or metres if the map has no CRS.
 * @param {Point} point @param {Ground} ground
 */
function positionOf({ x, y }, { facts: { place: [west, south, east, north] }, columns: { lon, lat } }) {
    if (!lon) return [rounded(x, 2), rounded(y, 2)];
    const across = lagrange((x - west) / (east - west) * (NODES - 1));
    const up = lagrange((y - south) / (north - south) * (NODES - 1));
    const [longitude, latitude] = [lon, lat].map((table) =>
        table.reduce((sum, steps, i) => sum + steps * across[i % NODES] * up[Math.floor(i / NODES)], 0) / STEPS_PER_DEGREE);
    return [rounded((longitude + 540) % 360 - 180, 8), rounded(latitude, 8)];
}

/** @param {Shape} shape @param {Ground} ground */
function featureOf(shape, ground) {
    /** @type {Record<string, string | number | boolean>} */
    const properties = shape.tool === "circle" ? { radius: rounded(sizeOf(shape), 2) } : {};
    for (const [name, typed] of Object.entries(shape.properties)) {
        const value = typeof typed === "string" ? typed.trim() : typed;
        if (value !== "") properties[name] = name in WHOLE_NUMBERS || name === "influence" ? Number(value) : value;
    }
    const positions = shape.points.map((point) => positionOf(point, ground));
    const geometries = {
        road: { type: "LineString", coordinates: positions },
        polygon: { type: "Polygon", coordinates: [[...positions, positions[0]]] },
        circle: { type: "Point", coordinates: positions[0] },
    };
    return { type: "Feature", properties, geometry: geometries[shape.tool] };
}

/** @param {Shape[]} shapes @param {Ground} ground */
function geoJsonOf(shapes, ground) {
    const features = shapes.map((shape) => JSON.stringify(featureOf(shape, ground)));
    return `{"type": "FeatureCollection", "features": [\n${features.join(",\n")}\n]}\n`;
}
