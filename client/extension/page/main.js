// Tells the extension what this frame has, and fills a code if one comes back.

/**
 * @typedef {object} FrameReport
 * @property {number} score How surely the frame has a code field; 0 if nothing says so.
 * @property {boolean} focused Whether a field that may take a code has the frame's focus.
 * @property {boolean} focusInFrame Whether the focus lies in a frame inside this one.
 * @property {string[]} embeds The addresses of the frames shown inside this one, focused first.
 *
 * @typedef {"filled" | "no_field" | "wrong_length" | "refused" | "page_changed"} FillOutcome
 */

/* global dom, fields, typist */
(() => {
  /** @returns {FrameReport} */
  function report() {
    const field = fields.find();
    const active = dom.focused();
    const embeds = [...dom.elements(document)]
      .filter((element) => element instanceof HTMLIFrameElement)
      .filter(dom.isShown)
      .sort((a, b) => Number(b === active) - Number(a === active));
    return {
      score: field?.score ?? 0,
      focused: field?.focused ?? false,
      focusInFrame: active?.matches("iframe, frame") ?? false,
      embeds: embeds.map(({ src }) => src),
    };
  }

  /**
   * @param {{code: string, origin: string}} release
   * @returns {Promise<FillOutcome>}
   */
  async function fill({ code, origin }) {
    if (origin !== self.origin) return "page_changed";
    const field = fields.find();
    return field ? typist.fill(field.inputs, code) : "no_field";
  }

  const port = chrome.runtime.connect();
  port.onDisconnect.addListener(() => void chrome.runtime.lastError);
  port.onMessage.addListener(async (release) => port.postMessage(await fill(release)));
  port.postMessage(report());
})();
