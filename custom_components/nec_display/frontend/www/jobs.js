// Run a command on many displays, with its progress and a result for each display.

/** @import { Card } from "./card.js" */
/** @import { Child } from "./dom.js" */
/** @import { Display, Result } from "./types.js" */
import { badge, button, lines, notice, statusBadge } from "./controls.js";
import { h } from "./dom.js";
import { CONNECTION_LOST } from "./texts.js";

/**
 * @typedef {object} Job
 * @property {string} title
 * @property {Display[]} displays
 * @property {object} command The WebSocket command, without its displays.
 * @property {(failed: Display[]) => void} retry
 * @property {(display: Display) => Child} [fixFor] The button, if any, for a display that has failed.
 * @property {boolean} [showsStatus] Whether a display that is done is shown with its new status.
 * @property {boolean} [isQuiet] Whether the dialog opens only if a display is not done.
 */

// What the user has to act on comes first.
const ORDER = ["failed", "pending", "waiting", "done"];

/** Run the job, and resolve when it is over. @param {Card} card @param {Job} job */
export async function runJob(card, job) {
  const { t } = card;
  /** @type {Record<string, Result | undefined>} */
  const results = {};
  let isOver = false;
  let error = "";

  const stateOf = (/** @type {Display} */ display) => results[display.id]?.result ?? "waiting";
  const inState = (/** @type {string} */ state) => job.displays.filter((d) => stateOf(d) === state);

  const summary = () => {
    const total = job.displays.length;
    if (error) return notice("alarm", error);
    if (!isOver) {
      const count = Object.keys(results).length;
      const label = t("job_progress", { count, total });
      return h("label", null, label, h("progress", { max: total, value: count }));
    }
    const [failed, pending, done] = ["failed", "pending", "done"].map((s) => inState(s).length);
    const parts = [
      failed && t("job_failed", { count: failed }),
      pending && t("job_pending", { count: pending }),
      t("job_done", { count: done, total }),
    ];
    const tone = failed ? "alarm" : pending ? "caution" : "safe";
    return notice(tone, parts.filter(Boolean).join(" · "));
  };

  const open = () =>
    card.openDialog((close) => {
      const failed = inState("failed");
      const retry = () => {
        close();
        job.retry(failed.map((each) => card.feed.displays.get(each.id) ?? each));
      };
      const rows = ORDER.flatMap(inState).map((each) => row(card, job, each, results[each.id]));
      // One cause that has stopped the whole job, such as a wrong code, is said only once.
      const causes = new Set(failed.map((each) => card.texts.error(results[each.id]?.error)));
      const isStopped = failed.length > 1 && failed.length === rows.length && causes.size === 1;
      return {
        title: job.title,
        body: [summary(), isStopped ? h("p", null, [...causes]) : h("ul", null, rows)],
        actions: [
          isOver && failed.length > 0 && button(t("try_again"), retry),
          button(t("close"), close, { class: "button filled", autofocus: true }),
        ],
      };
    });

  if (!job.isQuiet) open();
  try {
    await follow(card, job, (news) => {
      Object.assign(results, news);
      card.update();
    });
  } catch (rejection) {
    error = card.texts.error(rejection);
  }
  isOver = true;
  if (job.isQuiet && inState("done").length < job.displays.length) open();
  card.update();
}

/**
 * Send the command, and pass on its results until the last one.
 * @param {Card} card @param {Job} job @param {(results: Record<string, Result>) => void} onResults
 */
async function follow(card, job, onResults) {
  const { connection } = card.hass;
  if (!connection.connected) throw CONNECTION_LOST;
  let onLost = () => {};
  try {
    await new Promise((resolve, reject) => {
      onLost = () => reject(CONNECTION_LOST);
      connection.addEventListener("disconnected", onLost);
      // The command is never sent again by itself, because an old unlock must not be repeated.
      const subscribed = connection.subscribeMessage(
        (/** @type {{ results: Record<string, Result>, is_over?: true }} */ message) => {
          onResults(message.results);
          if (message.is_over) resolve(subscribed.then((unsubscribe) => unsubscribe()));
        },
        { ...job.command, displays: job.displays.map((each) => each.id) },
        { resubscribe: false },
      );
      subscribed.catch(reject);
    });
  } finally {
    connection.removeEventListener("disconnected", onLost);
  }
}

/** @param {Card} card @param {Job} job @param {Display} display @param {Result} [result] */
function row(card, job, display, result) {
  const { t, texts } = card;
  const now = card.feed.displays.get(display.id) ?? display;
  let [mark, text] = [badge("neutral", "timer-sand"), t("result_waiting")];
  if (result?.result === "failed") {
    // The error's own text sends the user to the settings, but here a button stores the PIN.
    const isPinRefused = result.error?.translation_key === "pin_refused";
    mark = badge("alarm");
    text = isPinRefused ? t("result_pin_refused") : texts.error(result.error);
  } else if (result?.result === "pending") {
    const key = result.reason === "asleep" ? "result_asleep" : "result_pending";
    [mark, text] = [badge("caution", "clock-outline"), t(key)];
  } else if (result && job.showsStatus) {
    [mark, text] = [statusBadge(now), texts.fullStatus(now)];
  } else if (result) {
    const notes = result.notes.map((note) => t(`note_${note}`));
    [mark, text] = [badge("safe", "check"), [t("result_done"), ...notes].join(" ")];
  }
  const fix = result?.result === "failed" && job.fixFor?.(now);
  return h("li", { key: display.id, class: "row item" }, mark, lines(display.name, text), fix);
}
