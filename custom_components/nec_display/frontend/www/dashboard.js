// The module that Home Assistant loads on every page. It stays tiny, because a dashboard waits only
// five seconds for its strategy. It may run twice, if it is also added as a resource.

const STRATEGY = "ll-strategy-dashboard-nec-displays";

// Home Assistant may replace `customElements` while it starts, which would lose earlier elements.
await customElements.whenDefined("home-assistant");

if (!customElements.get(STRATEGY)) {
  const cards = import("./cards.js");
  customElements.define(
    STRATEGY,
    class extends HTMLElement {
      static noEditor = true;
      // The cards follow the registries, so Home Assistant need not make the dashboard again.
      /** @type {string[]} */
      static registryDependencies = [];

      /** @param {import("./types.js").Hass} hass */
      static async getCreateSuggestions(hass) {
        return (await cards).suggestTitle(hass);
      }

      /** @param {object} _config @param {import("./types.js").Hass} hass */
      static async generate(_config, hass) {
        return (await cards).generateDashboard(hass);
      }
    },
  );
}

export {};
