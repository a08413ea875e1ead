// Define the cards, offer them and the dashboard in Home Assistant's pickers, and lay the dashboard
// out. The layout names no display, so it never has to be made again: the cards follow the changes.

/** @import { Hass } from "./types.js" */
import { DisplayCard } from "./display-card.js";
import { DisplaysCard } from "./displays-card.js";
import { HistoryCard } from "./history-card.js";
import { InventoryCard } from "./inventory-card.js";
import { latestText, loadTexts } from "./texts.js";
import { WallCard } from "./wall-card.js";

const DISPLAY_VIEW = "display";
const CARDS = {
  displays: DisplaysCard,
  display: DisplayCard,
  wall: WallCard,
  history: HistoryCard,
  inventory: InventoryCard,
};

/** @param {Hass} hass */
export async function suggestTitle(hass) {
  return { title: (await loadTexts(hass)).t("name"), icon: "mdi:monitor-lock" };
}

/** @param {Hass} hass */
export async function generateDashboard(hass) {
  const texts = await loadTexts(hass);
  /** @param {string} path @param {string} card @param {number} columns */
  const view = (path, card, columns) => ({
    path,
    title: texts.t(`view_${path}`),
    type: "sections",
    max_columns: columns,
    sections: [
      {
        type: "grid",
        column_span: columns,
        cards: [{ type: `custom:nec-${card}-card`, display_view: DISPLAY_VIEW }],
      },
    ],
  });
  return {
    views: [
      view("building", "displays", 3),
      view("walls", "wall", 2),
      view("history", "history", 2),
      ...(hass.user.is_admin ? [view("inventory", "inventory", 3)] : []),
      { ...view(DISPLAY_VIEW, "display", 2), subview: true },
    ],
  };
}

/**
 * A picker reads the name when it opens, which is in the user's language by then.
 * @param {string} nameKey @param {string} descriptionKey @param {object} fields
 */
function pickerEntry(nameKey, descriptionKey, fields) {
  return {
    ...fields,
    get name() {
      return latestText(nameKey) ?? "NEC displays";
    },
    get description() {
      return latestText(descriptionKey) ?? "";
    },
  };
}

for (const [key, card] of Object.entries(CARDS)) {
  const type = `nec-${key}-card`;
  customElements.define(type, card);
  (window.customCards ??= []).push(pickerEntry(`card_${key}`, `card_${key}_about`, { type }));
}
(window.customStrategies ??= []).push(
  pickerEntry("name", "about", { type: "nec-displays", strategyType: "dashboard" }),
);

// The pickers give their entries no `hass`, so the texts for them are loaded after each navigation.
function loadPickerTexts() {
  const app = /** @type {{ hass?: Hass } | null} */ (document.querySelector("home-assistant"));
  if (app?.hass?.connection?.connected && app.hass.user) {
    loadTexts(app.hass).catch(() => {});
  } else {
    setTimeout(loadPickerTexts, 500);
  }
}
loadPickerTexts();
window.addEventListener("location-changed", loadPickerTexts);
