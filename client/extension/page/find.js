// Chooses the field that a code belongs in, or none.

/**
 * @typedef {object} Field
 * @property {HTMLInputElement[]} inputs One input, or a row of boxes.
 * @property {number} score Above 0 if the page says that it is for a code.
 * @property {boolean} focused
 */

/* global dom, judge, words */
/* exported fields */
var fields = (() => {
  const TEXT_TYPES = new Set(["text", "tel", "number", "password"]);
  const SHORTEST_CODE = 5;
  const LONGEST_CODE = 10;
  const WIDEST_BOX = 80;

  /**
   * How many characters it takes as one box in a row; 0 if it does not look like a box.
   * @param {HTMLInputElement} input
   */
  function boxSize(input) {
    if (!TEXT_TYPES.has(input.type)) return 0;
    if (input.maxLength === 3 || input.maxLength === 4) return input.maxLength;
    // Boxes often allow more than they keep, so that a whole code can be pasted into one.
    const { width, height } = input.getBoundingClientRect();
    return input.maxLength === 1 || width <= Math.min(WIDEST_BOX, 3 * height) ? 1 : 0;
  }

  /**
   * @param {HTMLInputElement} a
   * @param {HTMLInputElement} b
   */
  function areNeighbours(a, b) {
    const [one, other] = [a.getBoundingClientRect(), b.getBoundingClientRect()];
    const alike = boxSize(a) > 0 && boxSize(a) === boxSize(b) && a.form === b.form;
    return alike && Math.abs(one.top - other.top) < (a.maxLength === 1 ? 3 : 1) * one.height;
  }

  /**
   * Puts each row of boxes together, and leaves every other input alone.
   * @param {HTMLInputElement[]} inputs
   */
  function group(inputs) {
    /** @type {HTMLInputElement[][]} */
    const groups = [];
    for (const [index, input] of inputs.entries()) {
      if (index > 0 && areNeighbours(inputs[index - 1], input)) groups.at(-1)?.push(input);
      else groups.push([input]);
    }
    return groups;
  }

  /**
   * What each of a field's inputs takes of a code; null if the code does not fit.
   * @param {HTMLInputElement[]} inputs
   * @param {string} code
   */
  function split(inputs, code) {
    const { maxLength } = inputs[0];
    if (inputs.length === 1) return maxLength < 0 || maxLength >= code.length ? [code] : null;
    const size = code.length / inputs.length;
    if (size !== boxSize(inputs[0]) && size !== maxLength) return null;
    if (!Number.isInteger(size)) return null;
    return inputs.map((_, index) => code.slice(index * size, (index + 1) * size));
  }

  /** @param {HTMLInputElement[]} inputs */
  function canHoldCode(inputs) {
    const [first] = inputs;
    if (!TEXT_TYPES.has(first.type) || first.readOnly || first.matches(":disabled")) return false;
    // The mark of a trap for robots, and of an input that only mirrors another.
    if (first.matches("[aria-hidden=true][tabindex='-1']")) return false;
    for (let length = SHORTEST_CODE; length <= LONGEST_CODE; length++) {
      if (split(inputs, "0".repeat(length))) return true;
    }
    return false;
  }

  /**
   * The focused field, or else the one that clearly leads.
   * @returns {Field | null}
   */
  function find() {
    if (!dom.isFrameShown()) return null;
    const shown = [...dom.elements(document)]
      .filter((element) => element instanceof HTMLInputElement)
      .filter((input) => TEXT_TYPES.has(input.type) || input.type === "email")
      .filter(dom.isShown);
    const active = dom.focused();
    const possible = group(shown).filter(canHoldCode);
    const candidates = possible.flatMap((inputs) => {
      const points = judge.score(inputs, words.read(inputs, shown), possible.length === 1);
      if (points === null) return [];
      const score = points > 0 && !dom.isCovered(inputs[0]) ? points + 1 : points;
      // The focus alone does not justify overwriting what the user has written.
      const free = points > 0 || inputs.every(({ value }) => /^\d{0,10}$/.test(value));
      return [{ inputs, score, focused: free && inputs.some((each) => each === active) }];
    });
    const [best, second] = candidates.toSorted((a, b) => b.score - a.score);
    const clear = best?.score > (second?.score ?? 0) ? best : null;
    return candidates.find(({ focused }) => focused) ?? clear;
  }

  return { find, split };
})();
