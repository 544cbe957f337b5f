/* Tells who is under a building, as in a passage or an arcade. */
"use strict";

const ROOF_CELL = 100; // m
const WIDEST_ROOF = 5000; // m, beyond which an outline is no building's

class Roofs {
    /** @param {Ground} ground */
    constructor(ground) {
        this.ground = ground;
        /** @type {Map<string, number[]>} the figures whose boxes touch each cell */
        this.cells = new Map();
        let first = 0;
        for (const [end, ink] of ground.facts.batches) {
            for (let figure = first; ground.facts.inks[ink].roofs && figure < end; figure++) this.add(figure);
            first = end;
        }
    }

    /** @param {number} figure */
    add(figure) {
        const [west, south, east, north] =
            this.ground.boxes.subarray(4 * figure, 4 * figure + 4).map((side) => Math.floor(side / ROOF_CELL));
        if (Math.max(east - west, north - south) * ROOF_CELL > WIDEST_ROOF) return;
        for (let row = south; row <= north; row++) {
            for (let column = west; column <= east; column++) {
                const figures = this.cells.get(`${column} ${row}`) || [];
                figures.push(figure);
                this.cells.set(`${column} ${row}`, figures);
            }
        }
    }

    /** @param {number} figure @param {Point} point */
    encloses(figure, { x, y }) {
        const { firstRing, ringCount, ringEnd, pointX, pointY } = this.ground.columns;
        let inside = false;
        for (let ring = firstRing[figure]; ring < firstRing[figure] + ringCount[figure]; ring++) {
            for (let from = ringEnd[ring] - 1, to = this.ground.ringStart(ring); to < ringEnd[ring]; from = to++) {
                if (pointY[from] > y === pointY[to] > y) continue;
                const share = (y - pointY[from]) / (pointY[to] - pointY[from]);
                if (x < pointX[from] + share * (pointX[to] - pointX[from])) inside = !inside;
            }
        }
        return inside;
    }

    /** @param {Point} point */
    cover(point) {
        const figures = this.cells.get(`${Math.floor(point.x / ROOF_CELL)} ${Math.floor(point.y / ROOF_CELL)}`) || [];
        return figures.some((figure) => this.encloses(figure, point));
    }
}
