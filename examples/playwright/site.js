// A site to try login.js on. It prints its address, then the URI with which to enrol.
// Like a real one, it takes each code only once.

import { createHmac } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";

const KEY = "example-42";
const KEY_IN_BASE32 = "MV4GC3LQNRSS2NBS";
const PERIOD = 10;
const FORM = `<form method="post"><label>Code <input name="code"></label><button>Sign in</button></form>`;

let lastUsedStep = 0;

/**
 * @param {number} step
 * @returns {string}
 */
function codeAt(step) {
  const counter = Buffer.from(step.toString(16).padStart(16, "0"), "hex");
  const mac = createHmac("sha1", KEY).update(counter).digest();
  return String((mac.readUInt32BE(mac[19] % 16) % 2 ** 31) % 1e6).padStart(6, "0");
}

/**
 * @param {string | null} code
 * @returns {boolean}
 */
function takes(code) {
  const now = Math.floor(Date.now() / 1000 / PERIOD);
  const step = [now, now - 1, now - 2].find((at) => at > lastUsedStep && codeAt(at) === code);
  lastUsedStep = step ?? lastUsedStep;
  return step !== undefined;
}

const server = createServer(async (request, response) => {
  response.setHeader("Content-Type", "text/html");
  if (request.method !== "POST") return response.end(FORM);
  const code = new URLSearchParams(await text(request)).get("code");
  response.end(`<p role="status">${takes(code) ? "Signed in" : "Refused"}</p>`);
});

server.listen(0, "127.0.0.1", () => {
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${port}/`);
  console.log(`otpauth://totp/Example:tester?secret=${KEY_IN_BASE32}&period=${PERIOD}`);
});
