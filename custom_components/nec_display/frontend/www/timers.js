// A display's own timers drawn as a week, and copying a group's opening hours into them.

/** @import { Card } from "./card.js" */
/** @import { Display, Group, Timers } from "./types.js" */
import { button, choice, notice, panel, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { runJob } from "./jobs.js";
import { formatDate } from "./texts.js";

const MINUTES_PER_DAY = 24 * 60;
// The display's times have no date and no zone, so they are formatted as times of a Monday in UTC.
const MONDAY = Date.UTC(2024, 0, 1);

export const TIMER_STYLES = /* css */ `
  .week li { display: grid; grid-template-columns: 3em 1fr; column-gap: 8px; align-items: center; min-height: 36px; }
  .week .secondary { grid-column: 2; }
  .week li > :first-child { grid-row: span 2; align-self: start; line-height: 14px; }
  .bar {
    position: relative; height: 14px; border-radius: 4px; overflow: hidden;
    background: var(--track);
  }
  .bar span { position: absolute; inset-block: 0; min-width: 2px; background: var(--primary-color); }
`;

export class TimerPanel {
  /** The timers, or why they could not be read, or undefined while reading. @type {Timers | string | undefined} */
  #timers;
  #card;

  /** @param {Card} card */
  constructor(card) {
    this.#card = card;
  }

  /** @param {Display} display */
  async read(display) {
    const card = this.#card;
    this.#timers = undefined;
    card.update();
    try {
      /** @type {Timers | { problem: string }} */
      const reply = await card.hass.callWS({ type: "nec_display/timers", display: display.id });
      const values = { name: display.name };
      this.#timers =
        "problem" in reply ? card.texts.find(`exceptions.${reply.problem}.message`, values) : reply;
    } catch (rejection) {
      this.#timers = card.texts.error(rejection);
    }
    card.update();
  }

  /** @param {Display} display */
  view(display) {
    const { t, feed } = this.#card;
    const timers = this.#timers;
    const groups = feed.groups.filter(
      (each) => each.is_weekly && each.members.includes(display.id),
    );
    const copy = (/** @type {Group} */ group) => {
      const label = groups.length > 1 ? t("copy_hours_of", { name: group.name }) : t("copy_hours");
      return button(label, () => this.#askToCopy(display, group), { key: group.id });
    };
    return panel(
      t("timers"),
      h("p", { class: "hint" }, t("timers_about")),
      timers === undefined && h("progress", { "aria-label": t("loading") }),
      typeof timers === "string" && notice("neutral", timers),
      typeof timers === "object" && h("div", { class: "stack" }, this.#week(timers)),
      h(
        "div",
        { class: "wrap" },
        display.player && groups.map(copy),
        typeof timers === "string" &&
          button(t("try_again"), () => this.read(display), { class: "button plain" }),
      ),
    );
  }

  /** @param {Timers} timers */
  #week({ days, others, is_clock_wrong: isClockWrong }) {
    const { t } = this.#card;
    const hasEvents = days.some((day) => day.events.length);
    if (!hasEvents && !others.length) return h("p", null, t("no_timers"));
    const percent = (/** @type {number} */ minutes) => `${(100 * minutes) / MINUTES_PER_DAY}%`;
    const rows = days.map(({ events, spans }, day) => {
      const bars = spans.map(([start, end]) =>
        h("span", { style: `left: ${percent(start)}; width: ${percent(end - start)}` }),
      );
      return h(
        "li",
        null,
        h("span", null, this.#format(day * MINUTES_PER_DAY, { weekday: "short" })),
        h("div", { class: "bar" }, bars),
        h("span", { class: "secondary" }, this.#describe(events) || t("no_change")),
      );
    });
    return [
      isClockWrong && notice("caution", t("note_clock_wrong")),
      hasEvents && h("ul", { class: "week" }, rows),
      others.length > 0 &&
        h(
          "ul",
          null,
          others.map((each) => h("li", null, this.#describeOther(each))),
        ),
    ];
  }

  /** @param {[minute: number, isOn: boolean][]} events */
  #describe(events) {
    const describe = (/** @type {[number, boolean]} */ [minute, isOn]) =>
      this.#card.t(isOn ? "on_at" : "off_at", {
        time: this.#format(minute, { timeStyle: "short" }),
      });
    return events.map(describe).join(" · ");
  }

  /** @param {Timers["others"][number]} timer */
  #describeOther(timer) {
    const { t, hass } = this.#card;
    const events = [timer.turn_on, timer.turn_off].flatMap((time, index) => {
      const [hour, minute] = time?.split(":").map(Number) ?? [];
      return time ? [/** @type {[number, boolean]} */ ([hour * 60 + minute, index === 0])] : [];
    });
    const when = timer.date
      ? formatDate(hass, new Date(timer.date), { dateStyle: "medium", timeZone: "UTC" })
      : t(`repeat_${timer.repeat}`);
    return `${when}: ${this.#describe(events) || t("other_timer")}`;
  }

  /** @param {number} minute @param {Intl.DateTimeFormatOptions} options */
  #format(minute, options) {
    return formatDate(this.#card.hass, new Date(MONDAY + minute * 60_000), {
      ...options,
      timeZone: "UTC",
    });
  }

  /** @param {Display} display @param {Group} group */
  #askToCopy(display, group) {
    const card = this.#card;
    const { t } = card;
    const members = group.members.flatMap((id) => card.feed.displays.get(id) ?? []);
    const all = card.sortedByName(members.filter((each) => each.may_control));
    const title = t("copy_hours_of", { name: group.name });
    const copy = async (/** @type {Display[]} */ displays) => {
      const command = { type: "nec_display/copy_hours", group: group.lock };
      await runJob(card, { title, displays, command, retry: copy });
      await this.read(display);
    };
    let toAll = false;
    const option = (/** @type {string} */ label, /** @type {boolean} */ value) =>
      choice(label, toAll === value, () => (toAll = value), "displays");
    card.openDialog((close) => ({
      title,
      body: [
        h("p", null, t("copy_about")),
        all.length > 1 &&
          h(
            "div",
            null,
            option(t("copy_to_this", { name: display.name }), false),
            option(t("copy_to_all", { count: all.length }), true),
          ),
      ],
      actions: [button(t("cancel"), close, { class: "button plain" }), submitButton(t("copy"))],
      onSubmit: () => {
        close();
        copy(toAll ? all : [display]);
      },
    }));
  }
}
