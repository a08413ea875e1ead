// The building: one sentence, what needs attention, and all displays by floor and area.

/** @import { View } from "./dom.js" */
/** @import { Display, Group } from "./types.js" */
import { attentionCards } from "./attention.js";
import { AREAS_FIELD, Card, configForm } from "./card.js";
import {
  ADD_PATH,
  badge,
  button,
  choice,
  emptyState,
  icon,
  iconButton,
  lines,
  linkButton,
  matches,
  notice,
  searchField,
  settingsPath,
  statusBadge,
} from "./controls.js";
import { h } from "./dom.js";
import { controllable, requestLock } from "./locking.js";
import { formatDate, formatTime } from "./texts.js";

const DAY = 24 * 3600 * 1000;
// An area with more displays than this takes the whole width.
const LARGE_AREA = 8;
// The statuses that the first sentence does not tell from "locked", or does not count.
const QUALIFIED = ["startup_only", "assumed", "no_security"];

const STYLES = /* css */ `
  .summary { gap: 12px 16px; }
  .summary > .row { flex: 1 1 300px; }
  .remarks { display: flex; flex-wrap: wrap; column-gap: 12px; }
  .summary .badge { width: 48px; height: 48px; }
  .grid { columns: 340px; column-gap: 8px; margin-bottom: -8px; }
  .grid > * { break-inside: avoid; margin-bottom: 8px; }
  .area.large { column-span: all; }
  .area.large ul { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 330px), 1fr)); }
  .reason { padding-top: 8px; padding-bottom: 4px; }
  .indented { min-height: 48px; padding-block: 2px; padding-inline-start: 60px; }
  .indented .primary { font-weight: var(--ha-font-weight-normal, 400); }
  .footer { justify-content: end; padding: 4px 8px; }
  .area { padding-bottom: 4px; }
  .area > .row { gap: 0; min-height: 48px; padding: 4px 8px 0 16px; }
  .area h3 { overflow-wrap: anywhere; }
  /* The browser skips the layout of rows that are off screen, which matters with hundreds. */
  .area li { content-visibility: auto; contain-intrinsic-size: auto 56px; }
  .selection {
    position: sticky; bottom: calc(8px + var(--safe-area-inset-bottom, 0px)); padding: 8px 8px 8px 16px;
    box-shadow: 0 2px 12px rgb(0 0 0 / 0.3);
  }
  .selection .grow { min-width: fit-content; }
  .tools { margin-top: 12px; }
`;

export class DisplaysCard extends Card {
  #query = "";
  /** The IDs of the ticked displays, or null while the user is not selecting. @type {Set<string> | null} */
  #selection = null;
  /** @type {Set<string>} */
  #expandedReasons = new Set();
  /** Rows that have not changed are not described again. @type {WeakMap<Display, [unknown[], View]>} */
  #rows = new WeakMap();

  constructor() {
    super(STYLES);
  }

  static getConfigForm() {
    return configForm(AREAS_FIELD);
  }

  view() {
    const { t } = this;
    const displays = this.sortedByName(this.displays);
    if (!displays.length) {
      const add = this.hass.user.is_admin && linkButton(t("add_displays"), ADD_PATH);
      return emptyState("monitor", h("p", null, t("no_displays")), add);
    }
    const ids = new Set(displays.map((each) => each.id));
    const groups = this.feed.groups.filter((group) => group.members.some((id) => ids.has(id)));
    const attention = attentionCards(this, displays, this.#expandedReasons);
    const found = displays.filter((each) => this.#isFound(each));
    return [
      this.#summary(displays, groups),
      groups.filter((group) => group.paused).map((group) => this.#paused(group)),
      attention.length > 0 && h("h2", { class: "heading" }, t("attention")),
      attention.length > 0 && h("div", { class: "grid" }, attention),
      this.#tools(displays),
      !found.length && h("p", { class: "hint", role: "status" }, t("nothing_found")),
      this.#floors(found),
      this.#selectionBar(displays, found),
    ];
  }

  /** @param {Display[]} displays @param {Group[]} groups */
  #summary(displays, groups) {
    const { t } = this;
    const total = displays.filter((each) => each.is_lockable).length;
    const locked = displays.filter((each) => each.is_locked).length;
    const remarks = QUALIFIED.flatMap((status) => {
      // A display whose buttons stay free can be only assumed to be locked as well.
      const count = displays
        .filter((each) => each.is_locked || !each.is_lockable)
        .filter((each) => each.status === status || each.marks.includes(status)).length;
      return count ? [t(`remark_${status}`, { count })] : [];
    });
    const tones = new Set(displays.map((each) => each.tone));
    const isAllLocked = total > 0 && locked === total;
    const calm = !isAllLocked ? "neutral" : tones.has("caution") ? "caution" : "safe";
    const sentence = this.#withHours(t("summary", { locked, total }), groups);
    const hoursPath = groups.length === 1 ? settingsPath(groups[0].id) : settingsPath("");
    return h(
      "ha-card",
      { class: "padded wrap summary" },
      h(
        "div",
        { class: "row" },
        badge(tones.has("alarm") ? "alarm" : calm, isAllLocked ? "lock" : "lock-open-variant"),
        h(
          "div",
          { class: "lines", role: "status" },
          h("h2", { class: "title" }, sentence),
          h(
            "span",
            { class: "hint remarks" },
            remarks.map((remark) => h("span", null, remark)),
          ),
        ),
      ),
      h(
        "div",
        { class: "wrap" },
        controllable(displays).length > 0 && [
          button([icon("lock"), t("lock_all")], () => requestLock(this, displays, "lock"), {
            class: "button filled",
          }),
          button(t("unlock_all"), () => requestLock(this, displays, "unlock")),
        ],
        this.hass.user.is_admin &&
          h(
            "a",
            { class: "button plain", href: groups.length ? hoursPath : ADD_PATH },
            t(groups.length ? "opening_hours" : "set_up_hours"),
          ),
      ),
    );
  }

  /** Add the next opening or closing to the sentence. @param {string} summary @param {Group[]} groups */
  #withHours(summary, groups) {
    const following = groups.filter((group) => !group.paused);
    const [next] = following
      .flatMap((group) => (group.next_change ? { group, date: new Date(group.next_change) } : []))
      .sort((a, b) => a.date.getTime() - b.date.getTime());
    if (!next) {
      const isClosed = following.length > 0 && following.every((group) => group.closed);
      return isClosed ? this.t("summary_closed", { summary }) : summary;
    }
    const { group, date } = next;
    const wait = date.getTime() - Date.now();
    const time = formatTime(this.hass, date);
    const dayStyle = /** @type {const} */ ({ day: "numeric", month: "long" });
    const day = formatDate(this.hass, date, wait < 6 * DAY ? { weekday: "long" } : dayStyle);
    const when = wait < DAY ? this.t("at_time", { time }) : this.t("on_day", { day, time });
    const change = group.closed ? "opens" : "closes";
    const key = following.length > 1 ? `summary_group_${change}` : `summary_${change}`;
    return this.t(key, { summary, when, group: group.name });
  }

  /** @param {Group} group */
  #paused(group) {
    const resume = () => this.callAction("switch.turn_on", { entity_id: group.switch });
    const action = group.switch && button(this.t("resume"), resume);
    return h(
      "div",
      { key: group.id },
      notice("caution", this.t("paused", { name: group.name }), action),
    );
  }

  /** @param {Display[]} displays */
  #tools(displays) {
    const search = (/** @type {string} */ query) => {
      this.#query = query;
      this.update();
    };
    const toggle = () => {
      this.#selection = this.#selection ? null : new Set();
      this.update();
    };
    return h(
      "div",
      { class: "row tools" },
      searchField(this.t("search"), this.#query, search),
      controllable(displays).length > 1 &&
        button(this.t(this.#selection ? "end_selection" : "select"), toggle),
    );
  }

  /** @param {Display} display */
  #isFound(display) {
    if (!this.#query) return true;
    const area = this.hass.areas[display.area_id ?? ""];
    const floor = this.hass.floors[area?.floor_id ?? ""];
    const status = this.texts.fullStatus(display);
    return matches(this.#query, [display.name, area?.name, floor?.name, display.model, status]);
  }

  /** Floors and areas are in the order that the owner has given them. @param {Display[]} displays */
  #floors(displays) {
    const { areas, floors } = this.hass;
    /** @type {Map<string, Display[]>} */
    const byArea = new Map([...Object.keys(areas), ""].map((id) => [id, []]));
    for (const display of displays)
      (byArea.get(display.area_id ?? "") ?? byArea.get(""))?.push(display);
    const used = [...byArea].filter(([, inArea]) => inArea.length);
    const floorOf = (/** @type {string} */ id) => floors[areas[id]?.floor_id ?? ""]?.floor_id ?? "";
    const hasFloors = used.some(([id]) => floorOf(id));
    return [...Object.keys(floors), ""].flatMap((floorId) => {
      const cards = used
        .filter(([id]) => floorOf(id) === floorId)
        .map(([id, inArea]) => this.#area(id, inArea));
      if (!cards.length) return [];
      const name = floors[floorId]?.name ?? this.t("other_areas");
      return h(
        "section",
        { key: `floor ${floorId}`, class: "stack" },
        hasFloors && h("h2", { class: "heading" }, name),
        h("div", { class: "grid" }, cards),
      );
    });
  }

  /** @param {string} id @param {Display[]} displays */
  #area(id, displays) {
    const name = this.hass.areas[id]?.name ?? this.t("no_area");
    /** @param {"lock" | "unlock"} goal @param {string} iconName */
    const all = (goal, iconName) =>
      iconButton(iconName, this.t(`${goal}_area`, { name }), () =>
        requestLock(this, displays, goal),
      );
    return h(
      "ha-card",
      {
        key: `area ${id}`,
        class: displays.length > LARGE_AREA ? "area large" : "area",
        role: "group",
        "aria-label": name,
      },
      h(
        "div",
        { class: "row" },
        h("h3", { class: "grow" }, name),
        !this.#selection &&
          controllable(displays).length > 1 && [
            all("lock", "lock-outline"),
            all("unlock", "lock-open-variant-outline"),
          ],
      ),
      h(
        "ul",
        null,
        displays.map((each) => this.#cachedRow(each)),
      ),
    );
  }

  /** @param {Display} display */
  #cachedRow(display) {
    const inputs = [this.texts, this.config, this.#selection?.has(display.id)];
    const cached = this.#rows.get(display);
    if (cached?.[0].every((value, index) => value === inputs[index])) return cached[1];
    const row = this.#row(display);
    this.#rows.set(display, [inputs, row]);
    return row;
  }

  /** @param {Display} display */
  #row(display) {
    const content = [statusBadge(display), lines(display.name, this.texts.fullStatus(display))];
    const props = { key: display.id, class: "row item" };
    if (!controllable([display]).length) return h("li", props, this.linkTo(display, content));
    if (this.#selection) {
      const tick = () => {
        if (!this.#selection?.delete(display.id)) this.#selection?.add(display.id);
        this.update();
      };
      return h("li", props, choice(content, this.#selection.has(display.id), tick));
    }
    const goal = display.is_locked ? "unlock" : "lock";
    const toggle = button(this.t(goal), () => requestLock(this, [display], goal), {
      class: "button plain",
      "aria-label": this.t(`${goal}_title`, { count: 1, name: display.name }),
    });
    return h("li", props, this.linkTo(display, content), toggle);
  }

  /** @param {Display[]} displays @param {Display[]} found */
  #selectionBar(displays, found) {
    const { t } = this;
    const selection = this.#selection;
    if (!selection) return null;
    const selected = controllable(displays).filter((each) => selection.has(each.id));
    const selectFound = () => {
      for (const each of controllable(found)) selection.add(each.id);
      this.update();
    };
    const disabled = !selected.length;
    return h(
      "ha-card",
      { key: "selection", class: "wrap selection" },
      h("span", { class: "grow", role: "status" }, t("selected", { count: selected.length })),
      button(t("select_shown"), selectFound, { class: "button plain" }),
      h(
        "div",
        { class: "wrap" },
        button(t("lock"), () => requestLock(this, selected, "lock"), {
          class: "button filled",
          disabled,
        }),
        button(t("unlock"), () => requestLock(this, selected, "unlock"), { disabled }),
      ),
    );
  }
}
