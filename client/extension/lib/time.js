/** @import { Code } from "./host.js" */

/** The least time that a person needs to send a code off. */
const MARGIN_SECONDS = 5;

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** @param {{until: number}} validity */
export function secondsLeft({ until }) {
  return until - Date.now() / 1000;
}

/** @param {{from: number, until: number}} validity */
export function isExpiring(validity) {
  return secondsLeft(validity) < Math.min(MARGIN_SECONDS, (validity.until - validity.from) / 3);
}

/**
 * Gets a code that will last long enough to be used, waiting for the next one if need be.
 * @param {() => Promise<Code>} ask
 * @param {() => void} onWait
 */
export async function lastingCode(ask, onWait) {
  const { code, validity } = await ask();
  if (!validity || !isExpiring(validity)) return code;
  onWait();
  // A timer may fire a little before the wall clock has turned.
  await sleep(secondsLeft(validity) * 1000 + 50);
  return (await ask()).code;
}
