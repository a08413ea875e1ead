// The history: one line for each time that displays were locked or unlocked.

/** @import { Display, HistoryLine } from "./types.js" */
import { AREAS_FIELD, Card, configForm } from "./card.js";
import { badge, button, emptyState, icon, lines, notice } from "./controls.js";
import { h } from "./dom.js";
import { formatDate, formatTime } from "./texts.js";

// How far back the history goes at first, and after each "Show earlier".
const DAYS = [3, 10, 31, 366];
// The history is read again this long after a lock has changed, so that one read serves a closing.
const REFRESH_DELAY = 1500;

const STYLES = /* css */ `
  .item { padding-inline-end: 16px; }
  summary { list-style: none; }
  summary::-webkit-details-marker { display: none; }
  details[open] .primary ha-icon { rotate: 180deg; }
  .primary ha-icon { --mdc-icon-size: 18px; margin-inline-start: 4px; color: var(--secondary-text-color); }
  details ul { padding: 0 16px 8px 60px; }
  details .link { min-height: 36px; }
  time { flex: none; color: var(--secondary-text-color); }
  ha-card > ul { padding-block: 4px; }
`;

/** @typedef {{ line: HistoryLine, changes: [Display, Date][] }} Entry */

export class HistoryCard extends Card {
  /** Undefined until read, and null if there is no logbook. @type {HistoryLine[] | null | undefined} */
  #lines;
  #error = "";
  #reach = 0;
  /** Which displays were locked when the history was last asked for. @type {string | undefined} */
  #readFor;
  #timer = 0;
  /** The keys of the lines that are expanded. Only those have their displays drawn. @type {Set<string>} */
  #expanded = new Set();

  constructor() {
    super(STYLES);
  }

  static getConfigForm() {
    return configForm(AREAS_FIELD);
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    clearTimeout(this.#timer);
    this.#readFor = undefined;
  }

  view() {
    const { t } = this;
    this.#readIfChanged();
    if (this.#error)
      return notice(
        "alarm",
        this.#error,
        button(t("try_again"), () => this.#read()),
      );
    if (this.#lines === undefined) return h("progress", { "aria-label": t("loading") });
    if (this.#lines === null) return emptyState("history", h("p", null, t("no_logbook")));
    const showEarlier = () => {
      this.#reach += 1;
      this.#read();
    };
    const earlier = this.#reach < DAYS.length - 1 && button(t("show_earlier"), showEarlier);
    const days = [...this.#byDay(this.#lines)].map(([day, entries]) =>
      h(
        "section",
        { key: day, class: "stack" },
        h("h2", { class: "heading" }, day),
        h(
          "ha-card",
          null,
          h(
            "ul",
            null,
            entries.map((entry) => this.#line(entry)),
          ),
        ),
      ),
    );
    const count = DAYS[this.#reach];
    if (!days.length)
      return emptyState("history", h("p", null, t("no_history", { count })), earlier);
    return [
      days,
      h(
        "div",
        { class: "row" },
        h("p", { class: "hint grow" }, t("history_reach", { count })),
        earlier,
      ),
    ];
  }

  #readIfChanged() {
    const locks = `${this.feed.state} ${this.displays.map((each) => Number(each.is_locked)).join("")}`;
    if (locks === this.#readFor) return;
    clearTimeout(this.#timer);
    if (this.feed.state === "live")
      this.#timer = setTimeout(() => this.#read(), this.#readFor ? REFRESH_DELAY : 0);
    this.#readFor = locks;
  }

  async #read() {
    try {
      this.#lines = await this.hass.callWS({
        type: "nec_display/history",
        days: DAYS[this.#reach],
      });
      this.#error = "";
    } catch (rejection) {
      this.#error = this.texts.error(rejection);
    }
    this.update();
  }

  /** @param {HistoryLine[]} history */
  #byDay(history) {
    const displays = new Map(this.displays.map((each) => [each.id, each]));
    /** @type {Map<string, Entry[]>} */
    const days = new Map();
    for (const line of history) {
      const changes = line.displays.flatMap(([id, time]) => {
        const display = displays.get(id);
        return display ? [/** @type {[Display, Date]} */ ([display, new Date(time * 1000)])] : [];
      });
      if (!changes.length) continue;
      const day = formatDate(this.hass, changes[0][1], { dateStyle: "full" });
      days.set(day, [...(days.get(day) ?? []), { line, changes }]);
    }
    return days;
  }

  /** @param {Entry} entry */
  #line({ line, changes }) {
    const { t } = this;
    const [[first, date]] = changes;
    const key = `${first.id} ${date.getTime()}`;
    const what = t(line.is_locked ? "was_locked" : "was_unlocked", {
      count: changes.length,
      name: first.name,
    });
    const cause = line.cause === "user" && !line.name ? "some_user" : line.cause;
    const who = t(`cause_${cause}`, { name: line.name ?? "" });
    const tone = line.is_locked ? "safe" : line.cause === "display" ? "alarm" : "neutral";
    const mark = badge(tone, line.is_locked ? "lock" : "lock-open-variant");
    if (changes.length === 1) {
      return h(
        "li",
        { key, class: "row item" },
        this.linkTo(first, mark, lines(what, who)),
        this.#time(date),
      );
    }
    const ontoggle = (/** @type {Event} */ event) => {
      this.#expanded[/** @type {HTMLDetailsElement} */ (event.target).open ? "add" : "delete"](key);
      this.update();
    };
    const rows = (this.#expanded.has(key) ? changes : []).map(([display, time]) =>
      h("li", { class: "row" }, this.linkTo(display, display.name), this.#time(time)),
    );
    const summary = h(
      "summary",
      { class: "row item" },
      mark,
      lines([what, icon("chevron-down")], who),
      this.#time(date),
    );
    return h("li", { key }, h("details", { ontoggle }, summary, h("ul", null, rows)));
  }

  /** @param {Date} date */
  #time(date) {
    return h("time", { datetime: date.toISOString() }, formatTime(this.hass, date));
  }
}
