// Lock or unlock displays, after asking for whatever that needs: a confirmation, a code or a PIN.

/** @import { Card } from "./card.js" */
/** @import { Display } from "./types.js" */
import { button, choice, notice, pinField, rowButton, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { runJob } from "./jobs.js";

const MOST_NAMES = 5;

/** Return those that the user can lock and unlock. @param {Display[]} displays */
export function controllable(displays) {
  return displays.filter((each) => each.may_control && each.is_lockable);
}

/** @param {Card} card @param {Display[]} candidates @param {"lock" | "unlock"} goal */
export function requestLock(card, candidates, goal) {
  const { t } = card;
  const displays = card.sortedByName(controllable(candidates));
  const values = { count: displays.length, name: displays[0].name };
  const title = t(`${goal}_title`, values);
  const run = (/** @type {string} */ code) =>
    runJob(card, {
      title,
      displays,
      command: { type: "nec_display/lock", lock: goal === "lock", code: code || undefined },
      retry: (failed) => requestLock(card, failed, goal),
      fixFor: (display) => storePinButton(card, display),
      showsStatus: true,
      isQuiet: displays.length === 1,
    });

  const withCode = displays.filter((each) => each.code?.[goal]);
  const allNeedCode = withCode.length === displays.length;
  const mustConfirm = goal === "unlock" && displays.length > 1;
  // A lock does not wait for a code that only some displays need. Trying those again asks for it.
  if (!(allNeedCode || mustConfirm)) {
    run("");
    return;
  }

  let code = "";
  const reasons = [...new Set(withCode.map((each) => each.code?.[goal]))].map((reason) => {
    const names = listNames(withCode.filter((each) => each.code?.[goal] === reason));
    return h("p", null, t(`code_${reason}`, { names }));
  });
  card.openDialog((close) => ({
    title,
    body: [
      mustConfirm && h("p", null, t("unlock_warning", values)),
      mustConfirm && h("p", { class: "hint" }, listNames(displays)),
      reasons,
      withCode.length > 0 && pinField(t("pin"), (typed) => (code = typed), allNeedCode),
      withCode.length > 0 && !allNeedCode && h("p", { class: "hint" }, t("code_optional")),
    ],
    actions: [button(t("cancel"), close, { class: "button plain" }), submitButton(t(goal))],
    onSubmit: () => {
      close();
      run(code);
    },
  }));
}

/** @param {Card} card @param {Display} display */
function storePinButton(card, display) {
  if (!card.hass.user.is_admin || !display.attention.includes("needs_pin")) return null;
  return rowButton(card.t("enter_pin"), display, () => askForNewPin(card, display));
}

/** Ask an administrator for the PIN to store for a display. @param {Card} card @param {Display} display */
export function askForNewPin(card, display) {
  const { t } = card;
  const hadPin = display.code?.lock !== "no_pin";
  // One refusal may be one display's own change. The others would then ask for the wrong code.
  const refusals = card.displays.filter((each) => each.code?.lock === "pin_refused").length;
  let [pin, error, forOthers, isBusy] = ["", "", hadPin && refusals > 1, false];

  const save = async (/** @type {() => void} */ close) => {
    [error, isBusy] = ["", true];
    card.update();
    try {
      /** @type {{ is_saved: boolean, text: string, placeholders?: Record<string, string> }} */
      const reply = await card.hass.callWS({
        type: "nec_display/store_pin",
        display: display.id,
        pin,
        apply_to_others: forOthers,
      });
      const message = card.texts.find(`config.${reply.text}`, reply.placeholders) ?? t("failed");
      if (reply.is_saved) {
        close();
        card.toast(message);
      } else {
        error = message;
      }
    } catch (rejection) {
      error = card.texts.error(rejection);
    }
    isBusy = false;
    card.update();
  };

  const othersLabel = card.texts.find("config.step.reauth_confirm.data.apply_to_others");
  card.openDialog((close) => ({
    title: t("pin_title", { name: display.name }),
    body: [
      h("p", null, t("pin_about")),
      pinField(t("pin"), (typed) => (pin = typed), true),
      hadPin && choice(othersLabel, forOthers, () => (forOthers = !forOthers)),
      error && notice("alarm", error),
    ],
    actions: [
      button(t("cancel"), close, { class: "button plain" }),
      submitButton(t("save"), { disabled: isBusy }),
    ],
    onSubmit: () => save(close),
  }));
}

/** @param {Display[]} displays */
function listNames(displays) {
  const names = displays.slice(0, MOST_NAMES).map((each) => each.name);
  const more = displays.length - names.length;
  return names.join(", ") + (more ? `, … (+${more})` : "");
}
