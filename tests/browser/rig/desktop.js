// A scratch home with the real daemon in it and, on request, a keyring and a display.

import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  linkSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

import { Reader } from "./reader.js";
import { until } from "./wait.js";

const CHECKOUT = resolve(import.meta.dirname, "../../..");
export const BUILT = resolve(CHECKOUT, process.env.CARGO_TARGET_DIR || "target", "debug");
const PROGRAMS = ["flauthctl", "flauthd", "flauth-native-host"];

export const PIN = "4711";
export const PASSPHRASE = "kestrel on a wire";

export class Desktop {
  folder = mkdtempSync(join(tmpdir(), "flauth-"));
  env = {
    PATH: process.env.PATH,
    LANG: "C.UTF-8",
    NO_AT_BRIDGE: "1",
    HOME: join(this.folder, "home"),
    FLAUTH_HOME: join(this.folder, "flauth"),
    XDG_RUNTIME_DIR: join(this.folder, "run"),
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.folder}/session`,
    DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${this.folder}/system`,
  };
  #children = [];
  /** An install of its own, so that no test finds the real window beside the host. */
  #programs = mkdtempSync(join(BUILT, "browser-test-"));

  constructor(settings) {
    for (const name of ["HOME", "FLAUTH_HOME", "XDG_RUNTIME_DIR"]) {
      mkdirSync(this.env[name], { mode: 0o700 });
    }
    for (const name of PROGRAMS) linkSync(join(BUILT, name), join(this.#programs, name));
    this.configure(settings);
  }

  /** Installs a stand-in for the window, which only notes that it was opened. */
  installWindow() {
    const script = `#!/bin/sh\necho "[$*]" >> '${join(this.folder, "opened")}'\n`;
    writeFileSync(join(this.#programs, "flauth-desktop"), script, { mode: 0o755 });
  }

  /** Waits for the stand-in to be opened, and gives its arguments. */
  async windowOpened() {
    const note = join(this.folder, "opened");
    const [, view] = await until("the window", () => /\[(.*)\]/.exec(readFileSync(note, "utf8")));
    rmSync(note);
    return view;
  }

  /** Writes config.toml, with a grace that no test runs out. */
  configure(settings = "") {
    writeFileSync(join(this.env.FLAUTH_HOME, "config.toml"), `[lock]\ngrace = "10m"\n${settings}`);
  }

  run(program, args, input = "") {
    return execFileSync(program, args, { env: this.env, input, encoding: "utf8", stdio: "pipe" });
  }

  flauthctl(args, input) {
    return this.run(join(this.#programs, "flauthctl"), args, input);
  }

  #start(program, args, stdio) {
    const child = spawn(program, args, { env: this.env, stdio });
    this.#children.push(child);
    return child;
  }

  async startDisplay() {
    const screen = ["-screen", "0", "1280x800x24", "-nolisten", "tcp", "-noreset"];
    const server = this.#start(
      "Xvfb",
      ["-displayfd", "1", ...screen],
      ["ignore", "pipe", "ignore"],
    );
    const [number] = await once(server.stdout, "data");
    this.env.DISPLAY = `:${String(number).trim()}`;
  }

  /** A bus that starts nothing by itself. */
  async #startBus(name) {
    const [socket, config] = [join(this.folder, name), join(this.folder, `${name}.conf`)];
    writeFileSync(
      config,
      `<busconfig><type>session</type><listen>unix:path=${socket}</listen>
       <policy context="default"><allow send_destination="*"/><allow receive_sender="*"/>
       <allow own="*"/></policy></busconfig>`,
    );
    this.#start("dbus-daemon", ["--nofork", `--config-file=${config}`], "ignore");
    await until("the bus", () => existsSync(socket));
  }

  /** A mock of fprintd. */
  async startReader() {
    await this.#startBus("system");
    this.#start("/usr/bin/python3", Reader.MOCK_ARGUMENTS, "ignore");
    return new Reader(this);
  }

  /** An unlocked GNOME Keyring. */
  async startKeyring() {
    await this.#startBus("session");
    const options = ["--foreground", "--components=secrets", "--unlock"];
    const keyring = this.#start("gnome-keyring-daemon", options, ["pipe", "ignore", "ignore"]);
    this.keyringPid = keyring.pid;
    await once(keyring.stdin.end("login"), "close");
    this.run("gdbus", ["wait", "--session", "--timeout", "45", "org.freedesktop.secrets"]);
  }

  init(method = "passphrase") {
    if (method === "no-pin") return this.flauthctl(["init", "--no-pin"]);
    return this.flauthctl(["init", `--${method}`, "--stdin"], method === "pin" ? PIN : PASSPHRASE);
  }

  /** Adds an account, given the part of its URI after `otpauth://`, and links it to the sites. */
  add(uri, ...sites) {
    const known = new Set(this.accounts().map(({ id }) => id));
    this.flauthctl(["add", "-"], `otpauth://${uri}`);
    const { id } = this.accounts().find((account) => !known.has(account.id));
    for (const site of sites) this.flauthctl(["edit", id, "--add-site", site]);
    return id;
  }

  accounts(query = "") {
    return JSON.parse(this.flauthctl(["list", "--json", query]));
  }

  status() {
    return JSON.parse(this.flauthctl(["status", "--json"]));
  }

  /** Presses keys on the display, which unlike a page's own keyboard reaches the browser itself. */
  xdotool(...args) {
    return this.run("xdotool", args);
  }

  /** What a program would paste; empty if nothing owns the clipboard. */
  clipboard(target) {
    const args = ["-out", "-selection", "clipboard", "-target", target];
    // xclip waits for ever if the owner exits in mid-request, which says nothing of the clipboard.
    const read = spawnSync("xclip", args, { env: this.env, encoding: "utf8", timeout: 15_000 });
    if (read.error) throw read.error;
    return read.stdout;
  }

  /** How many pixels of the display have this colour. */
  pixelsOf(rgb) {
    const args = ["-silent", "-window", "root", "-depth", "8", "rgb:-"];
    const screen = execFileSync("import", args, { env: this.env, maxBuffer: 1 << 24 });
    let count = 0;
    for (let at = screen.indexOf(rgb); at >= 0; at = screen.indexOf(rgb, at + 3)) count++;
    return count;
  }

  async close() {
    this.flauthctl(["stop"]);
    for (const child of this.#children.reverse()) {
      if (child.kill()) await once(child, "exit");
    }
    for (const folder of [this.folder, this.#programs]) {
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    }
  }
}
