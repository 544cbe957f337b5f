/* Reads a study's report in a browser. See test_the_report_opens_in_a_browser, which makes it.
 * Usage: node read_report.js REPORT.html NAME, where NAME is that of a street, a scheme and the study. */
"use strict";

const assert = require("assert");
const { pathToFileURL } = require("url");
const { Browser } = require("./browser.js");

const [page, name] = process.argv.slice(2);
const browser = new Browser();
const each = (selector, value) => browser.evaluate(`[...document.querySelectorAll("${selector}")].map((node) => ${value})`);

async function read() {
    const url = pathToFileURL(page).href;
    await browser.start(1200, 800);
    await browser.send("Page.navigate", { url });
    await browser.until(`location.href === ${JSON.stringify(url)} && document.readyState === "complete"`);

    assert.deepStrictEqual(await each("h1, title", "node.textContent"), [name, name]);
    assert((await each("thead th", "node.textContent")).includes(name), "the scheme heads no column");
    assert((await each("tbody th", "node.textContent")).includes(`${name} eastbound, ahead`), "the street heads no row");
    assert.deepStrictEqual(await each("script, i", "node.tagName"), []);

    const widths = await each("img", "node.naturalWidth");
    assert(widths.length >= 4 && widths.every((width) => width > 0), `pictures are ${widths} wide`);
    const shapes = await each("table", "new Set([...node.rows].map((row) => row.cells.length)).size");
    assert(shapes.length >= 5 && shapes.every((size) => size === 1), "a table is ragged");
    assert((await each("td.worse", "node.textContent")).length > 0, "nothing is worse");

    assert.deepStrictEqual(browser.requests.filter((request) => !request.startsWith("data:")), [url]);
    assert.deepStrictEqual(browser.errors, []);
}

read().finally(() => browser.close());
