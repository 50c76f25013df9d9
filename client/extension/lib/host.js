// The line to flauth-native-host. Its side of these messages is client/src/browser/message.rs.

/**
 * @typedef {object} Status
 * @property {"uninitialized" | "locked" | "unlocked" | "locked_out"} state
 * @property {"PIN" | "passphrase" | "PIN or passphrase" | null} asksFor Null if it needs none.
 * @property {number} attemptsLeft
 * @property {number} [thenWait] The seconds of the lockout that follows the last try.
 * @property {"near" | "reached" | "unknown"} [tpmLimit] Set if the TPM's limit comes first, or may.
 * @property {boolean} [clockIsBehind]
 * @property {number | null} retryInMs
 * @property {boolean} [fingerprint] Whether a finger unlocks too.
 * @property {Refusal} [obstacle] Why nothing that the popup could ask for would unlock.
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
 * @property {"own" | "name" | "unrelated" | "elsewhere" | "lookalike"} [fit] How its name fits a
 *   site that it is not linked to. See client/src/browser/fit/.
 * @property {string | null} [home] Where its service signs in, if that is known.
 *
 * @typedef {{key: string, issuer: string, name: string, origin: string | null}} KeyFields
 * @typedef {Pick<Account, "issuer" | "name" | "fit" | "home">} Newcomer An account not yet added.
 *
 * @typedef {object} Listing
 * @property {string | null} site What a link to the origin would be called.
 * @property {Account[]} linked
 * @property {Account[]} others Those that fit the site come first.
 * @property {number} more Matches that were left out.
 *
 * @typedef {object} Calls Each request's fields and its answer.
 * @property {[{}, Status]} status
 * @property {[{}, null]} subscribe
 * @property {[{pin: string | null}, null]} unlock
 * @property {[{}, null]} unlock_by_finger
 * @property {[{}, null]} lock
 * @property {[{}, null]} foreground
 * @property {[{origin: string | null, query: string, rank?: boolean}, Listing]} list
 * @property {[{account: string, origin: string}, null]} link
 * @property {[{account: string, origin: string}, null]} unlink
 * @property {[{account: string, origin: string}, Code]} fill
 * @property {[{account: string}, Code]} copy
 * @property {[{}, null]} place Puts the code of the last `copy` on the desktop's clipboard.
 * @property {[{picture: string}, {issuer: string, name: string}]} scan
 * @property {[{origin: string | null}, Account]} add Adds what the last scan found.
 * @property {[KeyFields, Newcomer]} read_key
 * @property {[KeyFields, Account]} add_key
 * @property {[{}, boolean]} has_window
 * @property {[{view: "accounts" | "import"}, null]} open_window
 *
 * @typedef {object} Refusal
 * @property {string} message In English, and for a terminal's user.
 * @property {string} [reason] See client/src/browser/error.rs. The first release's host gives none.
 * @property {string} [subject] What the reason is about.
 *
 * @typedef {{id: number, ok?: unknown, error?: Refusal}} Answer
 */

import { within } from "./time.js";

const HOST_NAME = "flauth.native_host";
/** The host gives up on the daemon before this, so only a host that is stuck runs it out. */
const PATIENCE_MS = 150_000;

export class HostError extends Error {
  /** @param {Refusal} refusal */
  constructor({ message, reason = "bad_request", subject = "" }) {
    super(message);
    this.reason = reason;
    this.subject = subject;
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
      if (message.error) caller?.reject(new HostError(message.error));
      else caller?.resolve(message.ok);
    });
    this.#port.onDisconnect.addListener((/** @type {{name: string, error?: Error}} */ port) => {
      // Firefox gives the reason on the port.
      const message = (port.error ?? chrome.runtime.lastError)?.message ?? "The host has exited.";
      this.#ended = new HostError({ message, reason: this.#answered ? "lost" : "missing" });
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
  async ask(type, fields) {
    const answer = new Promise((resolve, reject) => {
      if (this.#ended) return reject(this.#ended);
      const id = ++this.#lastId;
      this.#waiting.set(id, { resolve, reject });
      this.#port.postMessage({ id, request: { type, ...fields } });
    });
    const result = await within(PATIENCE_MS, answer);
    if (result === undefined) throw new HostError({ message: "", reason: "unreachable" });
    return result;
  }

  /**
   * The status, after opening a vault that has no PIN.
   * @param {(status: Status) => void} [onFirst] Hears of it before that, which can take long.
   */
  async statusOnDemand(onFirst) {
    const status = await this.ask("status");
    onFirst?.(status);
    if (status.state !== "locked" || status.asksFor || status.obstacle) return status;
    await this.ask("unlock", { pin: null });
    return this.ask("status");
  }

  close() {
    this.#port.disconnect();
  }
}
