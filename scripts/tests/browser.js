/* Drives a headless Chromium through its DevTools pipe. $CHROMIUM names the program, if it is not on PATH. */
"use strict";

const { spawn } = require("child_process");
const fs = require("fs");
const path = require("path");

const PATIENCE = 120000; // ms

class Browser {
    constructor() {
        this.profile = fs.mkdtempSync(path.resolve("profile-"));
        const flags = [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
            "--remote-debugging-pipe", `--user-data-dir=${this.profile}`,
        ];
        // Chromium will not start as root with its sandbox.
        if (process.getuid() === 0) flags.push("--no-sandbox");
        this.child = spawn(process.env.CHROMIUM || "chromium", flags, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
        this.calls = [];
        this.errors = [];
        this.requests = [];
        this.ended = new Promise((resolve) => this.child.on("exit", resolve));
        this.ended.then(() => this.calls.forEach((call) => call.reject(new Error("Chromium has gone"))));
        let unread = "";
        this.child.stdio[4].setEncoding("utf8").on("data", (text) => {
            const messages = (unread + text).split("\0");
            unread = messages.pop();
            messages.forEach((message) => this.receive(JSON.parse(message)));
        });
    }

    receive({ id, error, result, method, params }) {
        if (error) this.calls[id].reject(new Error(error.message));
        else if (!method) this.calls[id].resolve(result);
        else if (method === "Network.requestWillBeSent") this.requests.push(params.request.url);
        else if (["Runtime.exceptionThrown", "Runtime.consoleAPICalled"].includes(method) ||
            (method === "Log.entryAdded" && params.entry.level === "error")) this.errors.push(JSON.stringify(params));
    }

    send(method, params = {}) {
        return new Promise((resolve, reject) => {
            const id = this.calls.push({ resolve, reject }) - 1;
            this.child.stdio[3].write(JSON.stringify({ id, method, params, sessionId: this.sessionId }) + "\0");
        });
    }

    async start() {
        const { targetId } = await this.send("Target.createTarget", { url: "about:blank" });
        Object.assign(this, await this.send("Target.attachToTarget", { targetId, flatten: true }));
        for (const domain of ["Runtime", "Log", "Network"]) await this.send(`${domain}.enable`);
    }

    async evaluate(expression) {
        const reply = await this.send("Runtime.evaluate", { expression, returnByValue: true, awaitPromise: true });
        if (reply.exceptionDetails) throw new Error(`${expression}: ${reply.result.description}`);
        return reply.result.value;
    }

    async until(expression) {
        for (const start = Date.now(); !await this.evaluate(expression);) {
            if (this.errors.length || Date.now() - start > PATIENCE) throw new Error(`never true: ${expression} ${this.errors}`);
            await new Promise((resolve) => setTimeout(resolve, 30));
        }
    }

    mouse(type, { x, y }, more = {}) {
        return this.send("Input.dispatchMouseEvent", { type, x, y, button: "left", clickCount: 1, ...more });
    }

    async click(point) {
        await this.mouse("mousePressed", point);
        await this.mouse("mouseReleased", point);
    }

    async close() {
        this.sessionId = undefined;
        this.send("Browser.close").catch(() => {});
        await this.ended;
    }
}

module.exports = { Browser };
