// The integration's translations, and dates and times as the user's profile wants them.

/** @import { Display, Failure, Hass } from "./types.js" */

const DOMAIN = "nec_display";
const FAULTS = "entity.binary_sensor.problem.state_attributes.problems.state";
// The code that Home Assistant's WebSocket library gives a command that was cut off.
export const CONNECTION_LOST = 3;

/** @type {Map<string, Promise<Texts>>} */
const byLanguage = new Map();
/** @type {Texts | undefined} */
let latest;

/** Return the texts in the user's language. @param {Hass} hass */
export async function loadTexts(hass) {
  const { language } = hass;
  let loading = byLanguage.get(language);
  if (!loading) {
    loading = fetchTexts(hass, language);
    byLanguage.set(language, loading);
    loading.catch(() => byLanguage.delete(language));
  }
  latest = await loading;
  return latest;
}

/** Return a text for code that has no `hass`, if any texts have loaded. @param {string} key */
export function latestText(key) {
  return latest?.t(key);
}

/** @param {Hass} hass @param {string} language */
async function fetchTexts(hass, language) {
  /** @type {{ resources: Record<string, string> }[]} */
  const replies = await Promise.all(
    ["common", "config", "entity", "exceptions"].map((category) =>
      hass.callWS({ type: "frontend/get_translations", language, category, integration: DOMAIN }),
    ),
  );
  return new Texts(Object.assign({}, ...replies.map((reply) => reply.resources)));
}

export class Texts {
  /** @param {Record<string, string>} resources */
  constructor(resources) {
    this.resources = resources;
  }

  /**
   * Return any of the integration's texts by its full key, or undefined.
   * @param {string} key @param {Record<string, string | number>} [values]
   */
  find(key, values = {}) {
    /** @type {string | undefined} */
    const text = this.resources[`component.${DOMAIN}.${key}`];
    return text?.replace(/\{(\w+)\}/g, (_, name) => String(values[name] ?? ""));
  }

  /**
   * Return one of the dashboard's own texts. For a `count` of 1, `<key>_one` is preferred.
   * @param {string} key @param {Record<string, string | number>} [values]
   */
  t(key, values = {}) {
    const one = values.count === 1 ? this.find(`common.ui_${key}_one`, values) : undefined;
    const text = one ?? this.find(`common.ui_${key}`, values);
    if (text === undefined) console.error(`NEC Display has no text for "${key}"`);
    return text ?? "";
  }

  /** @param {string} status */
  status(status) {
    return this.find(`entity.sensor.protection.state.${status}`) ?? this.t(`status_${status}`);
  }

  /** Return a display's status together with its marks. @param {Display} display */
  fullStatus(display) {
    const marks = display.marks.map((mark) => this.t(`mark_${mark}`));
    return [this.status(display.status), ...marks].join(" · ");
  }

  /** @param {string[]} faults */
  faults(faults) {
    const describe = (/** @type {string} */ fault) =>
      this.find(`${FAULTS}.${fault}`) ??
      this.find("common.unknown_fault", { code: fault.replace("unknown_", "").toUpperCase() });
    return faults.map(describe).join(", ");
  }

  /** Return the sentence for whatever a command was rejected with. @param {unknown} rejection */
  error(rejection) {
    const outer = /** @type {Failure & { error?: Failure }} */ (rejection ?? {});
    const error = outer.error ?? outer;
    if (rejection === CONNECTION_LOST || error.code === CONNECTION_LOST) return this.t("cut_off");
    if (error.code === "unauthorized") return this.t("not_permitted");
    const key = error.translation_domain === DOMAIN ? error.translation_key : undefined;
    const own = this.find(`exceptions.${key}.message`, error.translation_placeholders ?? {});
    return own ?? error.message ?? this.t("failed");
  }
}

/**
 * Format a moment in the profile's time zone and clock style.
 * @param {Hass} hass @param {Date} date @param {Intl.DateTimeFormatOptions} options
 */
export function formatDate(hass, date, options) {
  const { time_format: style, time_zone: zone } = hass.locale;
  // For English, the browser's region says whether the clock has 12 hours or 24.
  const regional = navigator.languages.find((each) => each.startsWith(`${hass.language}-`));
  const locale = style === "system" ? undefined : (regional ?? hass.language);
  return date.toLocaleString(locale, {
    timeZone: zone === "server" ? hass.config.time_zone : undefined,
    hourCycle: /** @type {const} */ ({ 12: "h12", 24: "h23" })[style],
    ...options,
  });
}

/** @param {Hass} hass @param {Date} date */
export function formatTime(hass, date) {
  // A line must not break between the time and its AM or PM.
  return formatDate(hass, date, { timeStyle: "short" }).replace(/\s/g, "\u00a0");
}
