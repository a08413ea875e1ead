// A display's power, input and volume, Identify, and renaming an input.

/** @import { Card } from "./card.js" */
/** @import { Details, Display } from "./types.js" */
import { actionCommand } from "./card.js";
import {
  badge,
  button,
  field,
  icon,
  iconButton,
  lines,
  notice,
  panel,
  select,
  submitButton,
  withValue,
} from "./controls.js";
import { h } from "./dom.js";

// Bits of a media player's `supported_features`.
const [VOLUME_SET, VOLUME_MUTE, SELECT_SOURCE] = [4, 8, 2048];

export const SCREEN_STYLES = /* css */ `
  .on { --tone: var(--state-media_player-active-color, var(--primary-color)); }
  .bottom { align-items: end; gap: 4px; }
  .volume {
    flex: 1; min-width: 0; height: 44px; appearance: none; cursor: pointer;
    background: linear-gradient(var(--track) 0 0) center / 100% 6px no-repeat;
  }
  .volume::-webkit-slider-thumb {
    appearance: none; width: 22px; height: 22px; border-radius: 50%; background: var(--primary-color);
  }
  .volume::-moz-range-thumb {
    width: 22px; height: 22px; border: 0; border-radius: 50%; background: var(--primary-color);
  }
  .percent { min-width: 3em; text-align: end; }
`;

// Counts refused changes. A new key makes a control anew, which puts the display's value back in it.
let refusals = 0;

/** @param {Card} card @param {Display} display @param {Details} details */
export function screenPanel(card, display, details) {
  const { t } = card;
  const player = card.hass.states[details.player ?? ""];
  if (!player && !display.identify) return null;
  const { source, volume_level: level, is_volume_muted: isMuted } = player?.attributes ?? {};
  const [isOn, isOff] = [player?.state === "on", player?.state === "off"];
  const volume = level === undefined ? undefined : Math.round(level * 100);
  const has = (/** @type {number} */ feature) =>
    Boolean(display.player && isOn && (player?.attributes.supported_features ?? 0) & feature);
  /** @param {string} action @param {object} [data] */
  const call = async (action, data) => {
    if (
      !(await card.callAction(`media_player.${action}`, { entity_id: display.player, ...data }))
    ) {
      refusals += 1;
      card.update();
    }
  };

  const power = isOn ? "turn_off" : "turn_on";
  const showing = [source, volume !== undefined && `${t("volume")} ${volume}%`].filter(Boolean);
  /** @type {[string, string][]} */
  const inputs = [...(source ? [] : [""]), ...details.inputs].map((name) => [name, name]);
  const choose = (/** @type {string} */ name) => name && call("select_source", { source: name });
  return panel(
    t("screen"),
    player &&
      h(
        "div",
        { class: "row" },
        badge(isOn ? "on" : "neutral", isOn ? "television" : "television-off"),
        lines(
          t(isOn ? "on" : isOff ? "off" : "power_unknown"),
          !display.player && showing.join(" · "),
        ),
        display.player && (isOn || isOff) && button([icon("power"), t(power)], () => call(power)),
      ),
    has(SELECT_SOURCE) &&
      h(
        "div",
        { class: "row bottom" },
        h(
          "div",
          { key: refusals, class: "grow" },
          field(t("input"), select(inputs, source ?? "", choose)),
        ),
        details.may_rename &&
          iconButton("pencil", t("rename_input"), () => askForName(card, display, details, source)),
      ),
    has(VOLUME_SET) &&
      h(
        "div",
        { class: "row" },
        has(VOLUME_MUTE) &&
          iconButton(
            isMuted ? "volume-off" : "volume-high",
            t("mute"),
            () => call("volume_mute", { is_volume_muted: !isMuted }),
            { "aria-pressed": String(Boolean(isMuted)) },
          ),
        h("input", {
          key: refusals,
          type: "range",
          class: "volume",
          "aria-label": t("volume"),
          value: volume ?? 0,
          onchange: withValue((typed) => call("volume_set", { volume_level: Number(typed) / 100 })),
        }),
        h("span", { class: "percent hint" }, volume === undefined ? "…" : `${volume}%`),
      ),
    display.identify &&
      isOn &&
      h(
        "div",
        null,
        button([icon("crosshairs-question"), t("identify")], () => identify(card, display)),
      ),
  );
}

/** @param {Card} card @param {Display} display */
export async function identify(card, display) {
  if (await card.callAction("button.press", { entity_id: display.identify })) {
    card.toast(card.t("identifying", { name: display.name }));
  }
}

/** @param {Card} card @param {Display} display @param {Details} details @param {string} [showing] */
function askForName(card, display, details, showing) {
  const { t } = card;
  let [source, name, error, isBusy] = [showing ?? details.inputs[0], "", "", false];

  /** @param {() => void} close @param {string} action @param {object} [data] */
  const save = async (close, action, data) => {
    [error, isBusy] = ["", true];
    card.update();
    try {
      const all = { entity_id: display.player, source, ...data };
      await card.hass.callWS(actionCommand(`nec_display.${action}`, all));
      close();
    } catch (rejection) {
      error = card.texts.error(rejection);
    }
    isBusy = false;
    card.update();
  };

  /** @type {[string, string][]} */
  const inputs = details.inputs.map((each) => [each, each]);
  const nameInput = { type: "text", required: true, oninput: withValue((typed) => (name = typed)) };
  card.openDialog((close) => ({
    title: t("rename_input"),
    body: [
      field(
        t("input"),
        select(inputs, source, (chosen) => (source = chosen)),
      ),
      field(t("new_name"), h("input", nameInput)),
      h("p", { class: "hint" }, t("new_name_about")),
      error && notice("alarm", error),
    ],
    actions: [
      button(t("reset_name"), () => save(close, "reset_input_name"), {
        class: "button plain",
        disabled: isBusy,
      }),
      button(t("cancel"), close, { class: "button plain" }),
      submitButton(t("save"), { disabled: isBusy }),
    ],
    onSubmit: () => save(close, "rename_input", { name }),
  }));
}
