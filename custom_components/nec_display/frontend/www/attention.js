// What needs attention: each reason with its explanation, its displays and the button that fixes it.

/** @import { Card } from "./card.js" */
/** @import { Display } from "./types.js" */
import { badge, button, lines, linkButton, rowButton, settingsPath } from "./controls.js";
import { h } from "./dom.js";
import { askForNewPin, requestLock } from "./locking.js";

/**
 * @typedef {object} Fix
 * @property {string} label The key of the button's text.
 * @property {(card: Card, display: Display) => unknown} isOffered
 * @property {(card: Card, displays: Display[]) => unknown} [run]
 * @property {(display: Display) => string} [path] The page to open, if there is nothing to run.
 * @property {string} [labelForAll] The key of the text of a button that fixes all at once.
 */

// More displays than this are listed only on request, so that one reason does not hide the next.
const LISTED_AT_FIRST = 3;

/** @type {Fix["isOffered"]} */
const isAdmin = (card) => card.hass.user.is_admin;

/** @type {Fix} */
const LOCK = {
  label: "lock",
  labelForAll: "lock_these",
  isOffered: (_card, display) => display.may_control,
  run: (card, displays) => requestLock(card, displays, "lock"),
};

/** @type {Fix} */
const REPAIRS = { label: "repairs", isOffered: isAdmin, path: () => "/config/repairs" };

/** @param {"turn_on" | "turn_off"} action @param {(display: Display) => boolean} helps @returns {Fix} */
const power = (action, helps) => ({
  label: action,
  labelForAll: `${action}_these`,
  isOffered: (_card, display) => display.player && helps(display),
  run: (card, displays) =>
    card.callAction(`media_player.${action}`, { entity_id: displays.map((each) => each.player) }),
});

const TURN_OFF = power("turn_off", ({ marks }) => !marks.includes("standby"));
// A display that was turned off to cool down is not offered for turning on.
const TURN_ON = power(
  "turn_on",
  ({ marks, attention }) => marks.includes("standby") && !attention.includes("overheating"),
);

/** @type {Fix} */
const TRY_AGAIN = {
  label: "try_again",
  labelForAll: "try_these",
  isOffered: (_card, display) => display.may_control,
  run: async (card, displays) => {
    card.toast(card.t("asking"));
    const locks = displays.map((each) => each.lock);
    if (await card.callAction("homeassistant.update_entity", { entity_id: locks })) {
      card.toast(card.t("asked"));
    }
  },
};

/** @type {Record<string, { tone: string, icon: string, fix: Fix }>} */
const REASONS = {
  open: { tone: "alarm", icon: "lock-open-alert", fix: LOCK },
  overheating: { tone: "alarm", icon: "thermometer-alert", fix: TURN_OFF },
  needs_pin: {
    tone: "alarm",
    icon: "form-textbox-password",
    fix: { label: "enter_pin", isOffered: isAdmin, run: (c, [each]) => askForNewPin(c, each) },
  },
  wrong_display: { tone: "alarm", icon: "swap-horizontal", fix: REPAIRS },
  unreachable: { tone: "alarm", icon: "lan-disconnect", fix: TRY_AGAIN },
  not_loaded: {
    tone: "alarm",
    icon: "cancel",
    fix: { label: "settings", isOffered: isAdmin, path: (display) => settingsPath(display.id) },
  },
  asleep: { tone: "caution", icon: "lock-clock", fix: TURN_ON },
  pending: { tone: "caution", icon: "lock-clock", fix: LOCK },
  unconfirmed: { tone: "caution", icon: "help", fix: LOCK },
  buttons_free: { tone: "caution", icon: "lock-alert", fix: REPAIRS },
  fault: {
    tone: "caution",
    icon: "wrench",
    fix: {
      label: "details",
      isOffered: (card, display) => isAdmin(card, display) && display.device_id,
      path: (display) => `/config/devices/device/${display.device_id}`,
    },
  },
  unlocked: { tone: "caution", icon: "lock-open-variant", fix: LOCK },
};

/**
 * Return one card for each reason that any of the displays has.
 * @param {Card} card @param {Display[]} displays @param {Set<string>} expanded The reasons listed in full.
 */
export function attentionCards(card, displays, expanded) {
  const { t } = card;
  return card.feed.attentionOrder.flatMap((reason) => {
    const affected = displays.filter((each) => each.attention.includes(reason));
    if (!affected.length || !(reason in REASONS)) return [];
    const { fix } = REASONS[reason];
    const fixable = affected.filter((each) => fix.isOffered(card, each));
    const listed = expanded.has(reason) ? affected : affected.slice(0, LISTED_AT_FIRST);
    const expand = () => {
      expanded.add(reason);
      card.update();
    };
    const rows = listed.map((display) => {
      const link = card.linkTo(display, lines(display.name, detail(card, reason, display)));
      const fixOne = fixButton(card, reason, display);
      return h("li", { key: display.id, class: "row item indented" }, link, fixOne);
    });
    const more =
      listed.length < affected.length &&
      button(t("show_all", { count: affected.length }), expand, { class: "button plain" });
    const fixAll =
      fix.labelForAll &&
      fixable.length > 1 &&
      button(t(fix.labelForAll, { count: fixable.length }), () => fix.run?.(card, fixable));
    return h(
      "ha-card",
      { key: reason, class: "reason", role: "group", "aria-label": t(`reason_${reason}`) },
      h("div", { class: "row item" }, heading(card, reason)),
      h("ul", null, rows),
      (more || fixAll) && h("div", { class: "wrap footer" }, more, fixAll),
    );
  });
}

/** Return a line for each reason that one display has. @param {Card} card @param {Display} display */
export function attentionLines(card, display) {
  // The display's own card already has a Lock button.
  const reasons = display.attention.filter((each) => REASONS[each] && REASONS[each].fix !== LOCK);
  return reasons.map((reason) =>
    h(
      "div",
      { key: reason, class: "row" },
      heading(card, reason, isFault(reason) ? card.texts.faults(display.faults) : undefined),
      fixButton(card, reason, display),
    ),
  );
}

/** @param {Card} card @param {string} reason @param {string} [about] */
function heading(card, reason, about = card.t(`reason_${reason}_about`)) {
  const { tone, icon } = REASONS[reason];
  return [badge(tone, icon), lines(card.t(`reason_${reason}`), about)];
}

/** @param {string} reason */
function isFault(reason) {
  return reason === "overheating" || reason === "fault";
}

/** @param {Card} card @param {string} reason @param {Display} display */
function detail(card, reason, display) {
  const faults = isFault(reason) && card.texts.faults(display.faults);
  return [card.areaName(display), faults].filter(Boolean).join(" · ");
}

/** @param {Card} card @param {string} reason @param {Display} display */
function fixButton(card, reason, display) {
  const { fix } = REASONS[reason];
  if (!fix.isOffered(card, display)) return null;
  const label = card.t(fix.label);
  if (fix.path) return linkButton(label, fix.path(display));
  return rowButton(label, display, () => fix.run?.(card, [display]));
}
