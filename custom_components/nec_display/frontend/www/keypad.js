// A keypad for the display's remote control.

/** @import { Card } from "./card.js" */
/** @import { Details, Display } from "./types.js" */
import { button, iconButton, notice, panel } from "./controls.js";
import { h } from "./dom.js";

// Each row of the keypad. A key is its name in `protocol/remote_keys.py`, and its icon if it has one.
const MENU_KEYS = [
  ["menu", "up:chevron-up", "exit"],
  ["left:chevron-left", "set", "right:chevron-right"],
  ["input:import", "down:chevron-down", "display:information-outline"],
].flat();
const SOUND_KEYS = ["volume_down:volume-minus", "mute:volume-off", "volume_up:volume-plus"];

export const KEYPAD_STYLES = /* css */ `
  .keypad { display: grid; grid-template-columns: repeat(3, 84px); gap: 8px; justify-content: center; }
  .keypad .button { height: 48px; padding: 0; border-radius: 14px; touch-action: manipulation; }
  .keypad.digits { margin-top: 12px; }
  .keypad.digits :last-child { grid-column: 2; }
`;

/** @param {Card} card @param {Display} display @param {Details} details */
export function keypadPanel(card, display, details) {
  const { t } = card;
  if (!details.keypad) return null;
  const press = (/** @type {string} */ key) =>
    card.send({ type: "nec_display/press_key", display: display.id, key });
  const isFull = details.keypad === "full";
  const keys = [...(isFull ? MENU_KEYS : []), ...SOUND_KEYS].map((each) => {
    const [key, iconName] = each.split(":");
    const [label, onclick] = [t(`key_${key}`), () => press(key)];
    const props = { key, class: "button" };
    return iconName ? iconButton(iconName, label, onclick, props) : button(label, onclick, props);
  });
  const digits = [..."1234567890"].map((digit) => button(digit, () => press(digit)));
  const enterPin =
    details.enter_pin &&
    button(card.texts.find("entity.button.enter_pin.name"), () =>
      card.callAction("button.press", { entity_id: details.enter_pin }),
    );
  const mayPrompt = display.is_locked && display.status !== "startup_only";
  return panel(
    t("remote"),
    mayPrompt && notice("caution", t("key_prompts"), enterPin),
    isFull && details.menu_hides_lock && notice("neutral", t("menu_hides_lock")),
    h("div", { class: "keypad" }, keys),
    isFull
      ? h(
          "details",
          null,
          h("summary", null, t("digits")),
          h("div", { class: "keypad digits" }, digits),
        )
      : h("p", { class: "hint" }, t("no_menu_keys")),
  );
}
