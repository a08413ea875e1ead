// One display: its lock, its picture and sound, its remote, its timers and its check.

/** @import { Details, Display, Hass } from "./types.js" */
import { attentionLines } from "./attention.js";
import { Card, DEVICE_FIELD, configForm } from "./card.js";
import { CHECK_STYLES, checkPanel } from "./check.js";
import {
  button,
  emptyState,
  icon,
  lines,
  linkButton,
  panel,
  settingsPath,
  statusBadge,
} from "./controls.js";
import { h } from "./dom.js";
import { keepSubscribed } from "./feed.js";
import { KEYPAD_STYLES, keypadPanel } from "./keypad.js";
import { controllable, requestLock } from "./locking.js";
import { SCREEN_STYLES, screenPanel } from "./screen.js";
import { TIMER_STYLES, TimerPanel } from "./timers.js";

const STYLES = /* css */ `
  .columns { display: grid; gap: 12px; align-items: start; grid-template-columns: minmax(0, 1fr); }
  @container (min-width: 680px) { .columns { grid-template-columns: repeat(2, minmax(0, 1fr)); } }
  dl { display: grid; grid-template-columns: auto 1fr; gap: 8px 16px; }
  dt { color: var(--secondary-text-color); }
  dd { text-align: end; }
`;

export class DisplayCard extends Card {
  /** What belongs to the display that is open. @type {Visit | undefined} */
  #visit;
  #onNavigation = () => this.update();

  constructor() {
    super(STYLES + SCREEN_STYLES + KEYPAD_STYLES + TIMER_STYLES + CHECK_STYLES);
  }

  static getConfigForm() {
    return configForm({ ...DEVICE_FIELD, required: true });
  }

  /** @param {Hass} hass */
  static getStubConfig(hass) {
    const player = Object.values(hass.entities).find(
      (each) => each.platform === "nec_display" && each.entity_id.startsWith("media_player."),
    );
    return { device_id: player?.device_id };
  }

  connectedCallback() {
    super.connectedCallback();
    window.addEventListener("location-changed", this.#onNavigation);
    window.addEventListener("popstate", this.#onNavigation);
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    window.removeEventListener("location-changed", this.#onNavigation);
    window.removeEventListener("popstate", this.#onNavigation);
    this.#open(undefined);
  }

  watchedState() {
    return this.hass.states[this.#visit?.details?.player ?? ""];
  }

  view() {
    const { device_id: deviceId } = this.config;
    // In the dashboard the card has no display of its own, and shows the one in the address.
    const display = deviceId
      ? this.displays.find((each) => each.device_id === deviceId)
      : this.feed.displays.get(new URLSearchParams(location.search).get("id") ?? "");
    const visit = this.#open(display);
    if (!display || !visit) return emptyState("monitor", h("p", null, this.t("display_missing")));
    const { details } = visit;
    return h(
      "div",
      { key: display.id, class: "columns" },
      h(
        "div",
        { class: "stack" },
        this.#lockPanel(display),
        details && screenPanel(this, display, details),
        details && keypadPanel(this, display, details),
      ),
      h(
        "div",
        { class: "stack" },
        details && display.may_control && visit.timers.view(display),
        this.hass.user.is_admin && this.#connectionPanel(display, details),
        details?.check && checkPanel(this, display, details.check),
      ),
    );
  }

  /** @param {Display | undefined} display */
  #open(display) {
    if (this.#visit?.id !== display?.id) {
      this.#visit?.stop();
      this.#visit = display && new Visit(this, display);
    }
    return this.#visit;
  }

  /** @param {Display} display */
  #lockPanel(display) {
    const { t } = this;
    const place = [this.areaName(display), display.model].filter(Boolean).join(" · ");
    const about = t(`status_${display.status}_about`);
    return h(
      "ha-card",
      { class: "padded stack" },
      h("div", null, h("h2", { class: "title" }, display.name), h("p", { class: "hint" }, place)),
      h(
        "div",
        { class: "row", role: "status" },
        statusBadge(display),
        lines(this.texts.fullStatus(display), about),
      ),
      attentionLines(this, display),
      controllable([display]).length > 0 &&
        h(
          "div",
          { class: "wrap" },
          button([icon("lock"), t("lock")], () => requestLock(this, [display], "lock"), {
            class: display.is_locked ? "button" : "button filled",
          }),
          button(t("unlock"), () => requestLock(this, [display], "unlock")),
        ),
    );
  }

  /** @param {Display} display @param {Details | null} details */
  #connectionPanel(display, details) {
    const { t } = this;
    const fact = (/** @type {string} */ key, /** @type {string | number | undefined} */ value) => [
      h("dt", null, this.texts.find(`common.column_${key}`)),
      h("dd", null, value),
    ];
    return panel(
      t("connection"),
      details &&
        h("dl", null, fact("address", details.address), fact("monitor_id", details.monitor_id)),
      h(
        "div",
        { class: "wrap" },
        linkButton(t("settings"), settingsPath(display.id)),
        display.device_id &&
          linkButton(t("device_page"), `/config/devices/device/${display.device_id}`),
      ),
    );
  }
}

/** The subscription and the reads for one display, from opening it until leaving it. */
class Visit {
  /** Null until the details have come, and while the display is not loaded. @type {Details | null} */
  details = null;

  /** @param {Card} card @param {Display} display */
  constructor(card, display) {
    this.id = display.id;
    this.timers = new TimerPanel(card);
    this.stop = keepSubscribed(
      card.hass.connection,
      { type: "nec_display/subscribe_display", display: display.id },
      (/** @type {Details | null} */ details) => {
        this.details = details;
        card.update();
      },
    );
    if (display.may_control) this.#refresh(card, display);
  }

  /**
   * On a long chain the polled values can be minutes old. The timers take longest, so they go last.
   * @param {Card} card @param {Display} display
   */
  async #refresh(card, display) {
    const entities = [display.lock, display.player].filter(Boolean);
    await card.callAction("homeassistant.update_entity", { entity_id: entities });
    if (card.isConnected) await this.timers.read(display);
  }
}
