// The base class of all cards: it holds the texts and the feed, draws, and shows dialogs.

/** @import { DialogContent } from "./dialog.js" */
/** @import { Child } from "./dom.js" */
/** @import { Texts } from "./texts.js" */
/** @import { CardConfig, Display, Hass } from "./types.js" */
import { button, notice } from "./controls.js";
import { Dialog } from "./dialog.js";
import { h, render } from "./dom.js";
import { feedOf } from "./feed.js";
import { STYLES } from "./styles.js";
import { latestText, loadTexts } from "./texts.js";

export const AREAS_FIELD = { name: "areas", selector: { area: { multiple: true } } };
export const DEVICE_FIELD = {
  name: "device_id",
  // Only a display has a media player. That leaves out the groups.
  selector: { device: { entity: { integration: "nec_display", domain: "media_player" } } },
};

/** Return a card's visual editor. @param {object[]} schema */
export function configForm(...schema) {
  return {
    schema,
    computeLabel: (/** @type {{ name: string }} */ field) => latestText(`field_${field.name}`),
  };
}

export class Card extends HTMLElement {
  /** @type {CardConfig} */
  config = {};
  /** These two are set before `view` is first called. */
  texts = /** @type {Texts} */ (/** @type {unknown} */ (undefined));
  #hass = /** @type {Hass} */ (/** @type {unknown} */ (undefined));

  #root = document.createElement("div");
  #styles;
  /** @type {Set<Dialog>} */
  #dialogs = new Set();
  /** @type {unknown[]} */
  #watched = [];
  /** @type {(() => void) | undefined} */
  #stopListening;
  #isScheduled = false;

  /** @param {string} styles The card's own styles, which follow the shared ones. */
  constructor(styles) {
    super();
    const style = document.createElement("style");
    style.textContent = this.#styles = STYLES + styles;
    this.attachShadow({ mode: "open" }).append(style, this.#root);
  }

  // What Home Assistant calls

  /** @param {CardConfig} config */
  setConfig(config) {
    this.config = config;
    this.update();
  }

  get hass() {
    return this.#hass;
  }

  /** Home Assistant sets this after every state change of any entity. @param {Hass} hass */
  set hass(hass) {
    this.#hass = hass;
    if (this.isConnected) this.#stopListening ??= this.feed.listen(() => this.update());
    const watched = [hass.language, hass.locale, hass.areas, hass.floors, this.watchedState()];
    if (watched.some((value, index) => value !== this.#watched[index])) this.update();
    this.#watched = watched;
  }

  connectedCallback() {
    if (this.#hass) this.hass = this.#hass;
    this.update();
  }

  disconnectedCallback() {
    this.#stopListening?.();
    this.#stopListening = undefined;
  }

  getCardSize() {
    return 8;
  }

  getGridOptions() {
    return { columns: "full", min_columns: 12 };
  }

  // What a card overrides

  /** Return the card's content. @returns {Child} */
  view() {
    return null;
  }

  /** Return an entity's state if a change of it must redraw the card. @returns {unknown} */
  watchedState() {
    return undefined;
  }

  // What a card uses

  get feed() {
    return feedOf(this.hass.connection);
  }

  /** Return the displays in the card's areas, in no order. */
  get displays() {
    const areas = [this.config.areas ?? []].flat();
    const all = [...this.feed.displays.values()];
    return areas.length ? all.filter((each) => areas.includes(each.area_id ?? "")) : all;
  }

  /** @type {Texts["t"]} */
  t = (key, values) => this.texts.t(key, values);

  /** @param {Display} display */
  areaName(display) {
    return this.hass.areas[display.area_id ?? ""]?.name;
  }

  /** @param {Display[]} displays */
  sortedByName(displays) {
    const { compare } = new Intl.Collator(this.hass.language, { numeric: true });
    return [...displays].sort((a, b) => compare(a.name, b.name));
  }

  /**
   * Return a link to the display's view. A card outside the dashboard opens the lock's dialog.
   * @param {Display} display @param {Child[]} content
   */
  linkTo(display, ...content) {
    const view = this.config.display_view;
    if (view) {
      const href = `/${location.pathname.split("/")[1]}/${view}?id=${display.id}`;
      return h("a", { class: "link", href }, content);
    }
    const onclick = () => this.#fire("hass-more-info", { entityId: display.lock });
    return h("button", { class: "link", type: "button", onclick }, content);
  }

  /** Draw again, once, after the code that is running. */
  async update() {
    if (this.#isScheduled || !this.#hass) return;
    this.#isScheduled = true;
    // If the texts cannot be loaded, the connection is down, and its return draws the card again.
    this.texts = await loadTexts(this.hass).catch(() => this.texts);
    this.#isScheduled = false;
    if (this.texts && this.isConnected) this.#draw();
    for (const dialog of this.#dialogs) dialog.draw();
  }

  /**
   * Show a dialog, which is drawn again whenever the card is.
   * @param {(close: () => void) => DialogContent} content
   */
  openDialog(content) {
    // A dialog follows the feed by itself, because it may outlast the card.
    const stopListening = this.feed.listen(() => this.update());
    const dialog = new Dialog(this.#styles, content, () => {
      stopListening();
      this.#dialogs.delete(dialog);
    });
    this.#dialogs.add(dialog);
  }

  /** @param {string} message */
  toast(message) {
    // With an ID, a message replaces the one before it.
    this.#fire("hass-notification", { message, id: "nec-display" });
  }

  /**
   * Send a command, and return whether it worked. A failure is shown to the user.
   * @param {object} command
   */
  async send(command) {
    try {
      await this.hass.callWS(command);
      return true;
    } catch (error) {
      this.toast(this.texts.error(error));
      return false;
    }
  }

  /** @param {string} action @param {object} data */
  callAction(action, data) {
    return this.send(actionCommand(action, data));
  }

  /** Download a file through a signed path, which also works in the phone apps. @param {string} path */
  async download(path) {
    try {
      /** @type {{ path: string }} */
      const signed = await this.hass.callWS({ type: "auth/sign_path", path });
      const link = document.createElement("a");
      Object.assign(link, { href: signed.path, target: "_blank", download: "" });
      document.body.append(link);
      link.dispatchEvent(new MouseEvent("click"));
      link.remove();
    } catch (error) {
      this.toast(this.texts.error(error));
    }
  }

  /** @param {string} type @param {object} detail */
  #fire(type, detail) {
    // A command's result may come after the card has been replaced.
    const target = this.isConnected ? this : document.querySelector("home-assistant");
    target?.dispatchEvent(new CustomEvent(type, { detail, bubbles: true, composed: true }));
  }

  #draw() {
    const { feed, t } = this;
    const reload = button(t("reload"), reloadPage);
    render(
      this.#root,
      feed.state === "lost" && notice("alarm", t("connection_lost")),
      feed.isOutdated && notice("caution", t("outdated"), reload),
      feed.state === "loading"
        ? h("ha-card", { class: "padded" }, h("progress", { "aria-label": t("loading") }))
        : h("fieldset", { class: "stack", disabled: feed.state === "lost" }, this.view()),
    );
  }
}

/** @param {string} action @param {object} data */
export function actionCommand(action, data) {
  const [domain, service] = action.split(".");
  return { type: "call_service", domain, service, service_data: data };
}

/** Home Assistant's service worker would answer with its copy of the page, which has the old code. */
async function reloadPage() {
  // The caches exist only on secure origins, and so does the service worker.
  for (const name of (await window.caches?.keys()) ?? []) {
    const cache = await caches.open(name);
    for (const path of ["/", location.pathname]) await cache.delete(path, { ignoreSearch: true });
  }
  location.reload();
}
