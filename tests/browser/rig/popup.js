import { until } from "./wait.js";

/** The open popup, used as a person would: by its words and its keys. */
export class Popup {
  #isClosed;

  constructor(page, isClosed) {
    this.page = page;
    this.#isClosed = isClosed;
  }

  text(selector = "body") {
    return this.page.$eval(selector, (element) => element.innerText);
  }

  async shows(pattern) {
    let text;
    const check = async () => pattern.test((text = await this.text()));
    await until(pattern, check).catch((cause) => {
      throw new Error(`the popup shows: ${text}`, { cause });
    });
    return text;
  }

  /** The accessible name of what has the keyboard. */
  focused() {
    return this.page.evaluate(() => {
      const { ariaLabel, labels, textContent } = document.activeElement;
      return (ariaLabel ?? labels?.[0]?.textContent ?? textContent).trim();
    });
  }

  type(text) {
    return this.page.keyboard.type(text);
  }

  async press(...keys) {
    for (const key of keys) {
      // The popup may close on the key, before the browser has confirmed it.
      await this.page.keyboard.press(key).catch(() => this.closes());
    }
  }

  async pressShiftEnter() {
    await this.page.keyboard.down("Shift");
    await this.page.keyboard.press("Enter");
    await this.page.keyboard.up("Shift");
  }

  closes() {
    return until("the popup to close", this.#isClosed).catch(async (cause) => {
      throw new Error(`the popup shows: ${await this.text()}`, { cause });
    });
  }

  async close() {
    if (this.#isClosed()) return;
    await this.page.evaluate(() => window.close()).catch(() => {});
    await this.closes();
  }
}
