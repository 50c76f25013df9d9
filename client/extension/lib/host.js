// The line to flauth-native-host. Its side of these messages is client/src/browser/message.rs.

/**
 * @typedef {object} Status
 * @property {"uninitialized" | "locked" | "unlocked" | "locked_out"} state
 * @property {string | null} asksFor "PIN" or the like; null if the vault opens without one.
 * @property {number} attemptsLeft
 * @property {number | null} retryInMs
 *
 * @typedef {object} Code
 * @property {string} code
 * @property {{from: number, until: number} | null} validity Unix seconds; null for HOTP.
 *
 * @typedef {object} Account
 * @property {string} id
 * @property {string} issuer
 * @property {string} name
 * @property {string[]} sites
 * @property {Code | null} preview Only for a time-based account that is linked to the site.
 *
 * @typedef {object} Listing
 * @property {string | null} site What a link to the origin would be called.
 * @property {Account[]} linked
 * @property {Account[]} others
 * @property {number} more Matches that were left out.
 *
 * @typedef {object} Calls Each request's fields and its answer.
 * @property {[{}, Status]} status
 * @property {[{}, null]} subscribe
 * @property {[{pin: string | null}, null]} unlock
 * @property {[{}, null]} lock
 * @property {[{}, null]} foreground
 * @property {[{origin: string | null, query: string}, Listing]} list
 * @property {[{account: string, origin: string}, null]} link
 * @property {[{account: string, origin: string}, Code]} fill
 * @property {[{account: string}, Code]} copy
 * @property {[{}, null]} place Puts the code of the last `copy` on the desktop's clipboard.
 * @property {[{picture: string}, {issuer: string, name: string}]} scan
 * @property {[{origin: string | null}, null]} add Adds what the last scan found.
 *
 * @typedef {"locked" | "wrong_pin" | "not_linked" | "bad_request" | "failed"} Refusal
 * @typedef {{id: number, ok?: unknown, error?: {kind: Refusal, message: string}}} Answer
 */

const HOST_NAME = "flauth.native_host";

export class HostError extends Error {
  /**
   * @param {Refusal | "missing" | "lost"} kind
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/** One host process, which lives until `close` or until its owner goes away. */
export class Host {
  #port = chrome.runtime.connectNative(HOST_NAME);
  /** @type {Map<number, {resolve: (value: any) => void, reject: (error: HostError) => void}>} */
  #waiting = new Map();
  #lastId = 0;
  #answered = false;
  /** @type {HostError | null} */
  #ended = null;

  /** @param {() => void} [onChange] Called for the daemon's events, and if the host goes away. */
  constructor(onChange) {
    this.#port.onMessage.addListener((/** @type {Answer | {event: string}} */ message) => {
      if ("event" in message) return onChange?.();
      this.#answered = true;
      const caller = this.#waiting.get(message.id);
      this.#waiting.delete(message.id);
      if (message.error) caller?.reject(new HostError(message.error.kind, message.error.message));
      else caller?.resolve(message.ok);
    });
    this.#port.onDisconnect.addListener((/** @type {{name: string, error?: Error}} */ port) => {
      // Firefox gives the reason on the port.
      const reason = (port.error ?? chrome.runtime.lastError)?.message ?? "The host has exited.";
      this.#ended = new HostError(this.#answered ? "lost" : "missing", reason);
      for (const caller of this.#waiting.values()) caller.reject(this.#ended);
      this.#waiting.clear();
      onChange?.();
    });
  }

  /**
   * @template {keyof Calls} Type
   * @param {Type} type
   * @param {Calls[Type][0]} [fields]
   * @returns {Promise<Calls[Type][1]>}
   */
  ask(type, fields) {
    return new Promise((resolve, reject) => {
      if (this.#ended) return reject(this.#ended);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      this.#port.postMessage({ id, request: { type, ...fields } });
    });
  }

  /** The status, after opening a vault that has no PIN. */
  async statusOnDemand() {
    const status = await this.ask("status");
    if (status.state !== "locked" || status.asksFor) return status;
    await this.ask("unlock", { pin: null });
    return this.ask("status");
  }

  close() {
    this.#port.disconnect();
  }
}
