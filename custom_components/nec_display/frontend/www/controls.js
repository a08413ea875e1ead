// Small pieces that several cards draw. They are native controls, because Home Assistant's own
// elements change between releases. Only `ha-card` and `ha-icon` are used.

/** @import { Child } from "./dom.js" */
/** @import { Display } from "./types.js" */
import { h } from "./dom.js";

/** @type {Record<string, string>} */
const STATUS_ICONS = {
  locked: "lock",
  assumed: "lock-question",
  startup_only: "lock-alert",
  pending: "lock-clock",
  unlocked: "lock-open-variant",
  unconfirmed: "help",
  unreachable: "lan-disconnect",
  no_security: "lock-off",
};
/** @type {Record<string, string>} */
const TONE_ICONS = {
  safe: "check-circle-outline",
  caution: "alert-outline",
  alarm: "alert-circle-outline",
  neutral: "information-outline",
};

/** @param {string} name */
export function icon(name) {
  return h("ha-icon", { icon: `mdi:${name}`, "aria-hidden": "true" });
}

/** An icon in a tinted circle, as on a tile card. @param {string} tone @param {string} [name] */
export function badge(tone, name = TONE_ICONS[tone]) {
  return h("span", { class: `badge ${tone}` }, icon(name));
}

/** @param {Display} display */
export function statusBadge(display) {
  return badge(display.tone, STATUS_ICONS[display.status] ?? "cancel");
}

/** A name with a second line under it. @param {Child} primary @param {Child} [secondary] */
export function lines(primary, secondary) {
  return h(
    "span",
    { class: "lines" },
    h("span", { class: "primary" }, primary),
    h("span", { class: "secondary" }, secondary),
  );
}

/** @param {Child} label @param {() => unknown} onclick @param {Record<string, unknown>} [props] */
export function button(label, onclick, props) {
  return h("button", { type: "button", class: "button", onclick, ...props }, label);
}

/**
 * A button that each row of a list has, so a screen reader also says the display's name.
 * @param {string} label @param {{ name: string }} display @param {() => unknown} onclick
 */
export function rowButton(label, display, onclick) {
  return button(label, onclick, { "aria-label": `${label}: ${display.name}` });
}

/** @param {string} label @param {Record<string, unknown>} [props] */
export function submitButton(label, props) {
  return h("button", { type: "submit", class: "button filled", ...props }, label);
}

/**
 * @param {string} name @param {string} label @param {() => unknown} onclick
 * @param {Record<string, unknown>} [props]
 */
export function iconButton(name, label, onclick, props) {
  return button(icon(name), onclick, {
    class: "button round plain",
    "aria-label": label,
    title: label,
    ...props,
  });
}

/** A link to a page of Home Assistant that looks like a button. @param {string} label @param {string} href */
export function linkButton(label, href) {
  return h("a", { class: "button", href }, label);
}

/** @param {string} tone @param {Child} text @param {Child} [action] */
export function notice(tone, text, action) {
  const props = { class: `notice ${tone}`, role: tone === "alarm" ? "alert" : "status" };
  return h("div", props, icon(TONE_ICONS[tone]), h("div", { class: "grow" }, text), action);
}

/** A card with a heading. @param {string} title @param {Child[]} content */
export function panel(title, ...content) {
  return h("ha-card", { class: "padded stack" }, h("h2", null, title), content);
}

/** What a card shows when it has nothing to list. @param {string} name @param {Child[]} content */
export function emptyState(name, ...content) {
  return h("ha-card", { class: "padded stack empty" }, badge("neutral", name), content);
}

/** @param {string} label @param {Child} control */
export function field(label, control) {
  return h("label", { class: "field" }, h("span", { class: "secondary" }, label), control);
}

/** @param {(value: string) => unknown} onValue */
export function withValue(onValue) {
  return (/** @type {Event} */ event) =>
    onValue(/** @type {HTMLInputElement} */ (event.target).value);
}

/**
 * @param {[value: string, label: string][]} options @param {string} value
 * @param {(value: string) => unknown} onValue
 */
export function select(options, value, onValue) {
  const items = options.map(([each, label]) => h("option", { value: each }, label));
  // The key makes the element anew when its options change, since a browser then selects the first.
  return h("select", { key: options.join(), value, onchange: withValue(onValue) }, items);
}

/**
 * A radio button or a checkbox with its label.
 * @param {Child} label @param {boolean} checked @param {() => unknown} onchange @param {string} [radioName]
 */
export function choice(label, checked, onchange, radioName) {
  const input = { type: radioName ? "radio" : "checkbox", name: radioName, checked, onchange };
  return h("label", { class: "row choice" }, h("input", input), label);
}

/** A field for a PIN. @param {string} label @param {(value: string) => unknown} onValue @param {boolean} required */
export function pinField(label, onValue, required) {
  const props = { type: "password", inputmode: "numeric", autocomplete: "off", autofocus: true };
  return field(label, h("input", { ...props, required, oninput: withValue(onValue) }));
}

/** @param {string} label @param {string} value @param {(value: string) => unknown} onValue */
export function searchField(label, value, onValue) {
  const props = { type: "search", placeholder: label, "aria-label": label, value };
  const input = h("input", { ...props, oninput: withValue(onValue) });
  return h("div", { class: "search grow" }, icon("magnify"), input);
}

/**
 * Return whether every word of the query is in one of the texts, ignoring case, width and accents.
 * @param {string} query @param {unknown[]} texts
 */
export function matches(query, texts) {
  const fold = (/** @type {string} */ text) =>
    text
      .normalize("NFKD")
      .replace(/[\u0300-\u036f]/g, "")
      .toLowerCase();
  const all = query && fold(texts.join("\n"));
  return fold(query)
    .split(/\s+/)
    .every((word) => all.includes(word));
}

/** The page on which an administrator changes a display or a group. @param {string} entryId */
export function settingsPath(entryId) {
  return `/config/integrations/integration/nec_display#config_entry=${entryId}`;
}

export const ADD_PATH = "/config/integrations/dashboard/add?domain=nec_display";
