// The displays, groups and walls, kept up to date by one subscription that all cards share.

/** @import { Connection, Display, Failure, FeedMessage, Group, Wall } from "./types.js" */

const RETRY_DELAY = 2000;
// The subscription outlasts its last card by this long, so that another view opens at once.
const LINGER = 30_000;
// The modules are served from a folder that is named after their content hash.
const OWN_VERSION = new URL(import.meta.url).pathname.split("/").at(-2);

/** @type {WeakMap<Connection, Feed>} */
const feeds = new WeakMap();

/**
 * Subscribe, now and after each reconnection, and return a function that stops.
 *
 * The library's own resubscription gives up if the command is unknown, as it is while Home
 * Assistant starts and has not loaded the integration yet.
 * @template T
 * @param {Connection} connection @param {object} command
 * @param {(message: T) => void} onMessage @param {() => void} [onLost]
 */
export function keepSubscribed(connection, command, onMessage, onLost) {
  let isStopped = false;
  let timer = 0;
  /** @type {(() => Promise<void>) | undefined} */
  let unsubscribe;

  const leave = () => unsubscribe?.().catch(() => {});
  const start = async () => {
    if (isStopped || !connection.connected) return;
    try {
      unsubscribe = await connection.subscribeMessage(onMessage, command, { resubscribe: false });
      if (isStopped) leave();
    } catch (error) {
      const isStarting = /** @type {Failure} */ (error)?.code === "unknown_command";
      if (isStarting) timer = setTimeout(start, RETRY_DELAY);
    }
  };
  const lose = () => {
    unsubscribe = undefined;
    clearTimeout(timer);
    onLost?.();
  };

  connection.addEventListener("ready", start);
  connection.addEventListener("disconnected", lose);
  start();
  return () => {
    isStopped = true;
    connection.removeEventListener("ready", start);
    connection.removeEventListener("disconnected", lose);
    leave();
  };
}

/** @param {Connection} connection */
export function feedOf(connection) {
  const feed = feeds.get(connection) ?? new Feed(connection);
  feeds.set(connection, feed);
  return feed;
}

export class Feed {
  /** A row is replaced by a new object only when it has changed. @type {Map<string, Display>} */
  displays = new Map();
  /** @type {Group[]} */
  groups = [];
  /** @type {Wall[]} */
  walls = [];
  /** @type {string[]} */
  attentionOrder = [];
  /** @type {"loading" | "live" | "lost"} */
  state = "loading";
  // Whether the integration has been updated since this page was loaded.
  isOutdated = false;

  /** @type {Set<() => void>} */
  #listeners = new Set();
  /** @type {(() => void) | undefined} */
  #stop;
  #stopTimer = 0;
  #connection;

  /** @param {Connection} connection */
  constructor(connection) {
    this.#connection = connection;
  }

  /** Call the listener after each change, and return a function that stops. @param {() => void} listener */
  listen(listener) {
    this.#listeners.add(listener);
    clearTimeout(this.#stopTimer);
    this.#stop ??= keepSubscribed(
      this.#connection,
      { type: "nec_display/subscribe" },
      (/** @type {FeedMessage} */ message) => this.#receive(message),
      () => this.#announce(this.state === "loading" ? "loading" : "lost"),
    );
    return () => {
      this.#listeners.delete(listener);
      if (this.#listeners.size === 0) this.#stopTimer = setTimeout(() => this.#end(), LINGER);
    };
  }

  #end() {
    this.#stop?.();
    this.#stop = undefined;
    this.state = "loading";
  }

  /** @param {FeedMessage} message */
  #receive(message) {
    // Only the first message of a subscription has the version, and it holds every display.
    if (message.version) {
      this.isOutdated = message.version !== OWN_VERSION;
      this.displays.clear();
    }
    for (const [id, display] of Object.entries(message.displays ?? {})) {
      if (display) this.displays.set(id, display);
      else this.displays.delete(id);
    }
    this.attentionOrder = message.attention_order ?? this.attentionOrder;
    this.groups = message.groups ?? this.groups;
    this.walls = message.walls ?? this.walls;
    this.#announce("live");
  }

  /** @param {Feed["state"]} state */
  #announce(state) {
    this.state = state;
    for (const listener of this.#listeners) listener();
  }
}
