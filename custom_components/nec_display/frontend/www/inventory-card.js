// The inventory: a table of all displays for administrators, and its download as CSV.

/** @import { InventoryRow } from "./types.js" */
import { Card, configForm } from "./card.js";
import {
  ADD_PATH,
  button,
  emptyState,
  icon,
  linkButton,
  matches,
  searchField,
} from "./controls.js";
import { h } from "./dom.js";
import { keepSubscribed } from "./feed.js";

const COLUMNS = [
  "area",
  "model",
  "serial_number",
  "mac",
  "address",
  "monitor_id",
  "firmware",
  "hours",
];

// A value with more characters than this may break anywhere. An IPv4 address with a port has fewer.
const LONG = 24;

const STYLES = /* css */ `
  .search { min-width: min(100%, 240px); }
  ha-card { overflow-x: auto; }
  table { width: 100%; border-collapse: collapse; }
  th, td { padding: 4px 12px; text-align: start; overflow-wrap: break-word; }
  /* A serial port's path can be long enough to push the last columns out of sight. */
  td.long { min-width: 15ch; overflow-wrap: anywhere; }
  th { font-weight: var(--ha-font-weight-medium, 500); }
  thead th { height: 48px; color: var(--secondary-text-color); }
  tbody tr { border-top: 1px solid var(--divider-color); }
  /* On a phone, each display is a block of labelled values instead of a row. */
  @container (max-width: 760px) {
    thead { position: absolute; clip-path: inset(50%); }
    table, tbody, tr, th { display: block; }
    tbody tr { padding-bottom: 12px; content-visibility: auto; contain-intrinsic-size: auto 240px; }
    tbody tr:first-child { border-top: 0; }
    td { display: flex; justify-content: space-between; gap: 16px; padding-block: 1px; text-align: end; overflow-wrap: anywhere; }
    td::before { content: attr(data-label); flex: none; color: var(--secondary-text-color); }
  }
`;

export class InventoryCard extends Card {
  /** @type {InventoryRow[] | undefined} */
  #rows;
  /** @type {(() => void) | undefined} */
  #stop;
  #query = "";

  constructor() {
    super(STYLES);
  }

  static getConfigForm() {
    return configForm();
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    this.#stop?.();
    this.#stop = undefined;
  }

  view() {
    const { t, hass } = this;
    if (!hass.user.is_admin) return emptyState("shield-account", h("p", null, t("admins_only")));
    this.#stop ??= keepSubscribed(
      hass.connection,
      { type: "nec_display/subscribe_inventory" },
      (/** @type {InventoryRow[]} */ rows) => {
        this.#rows = rows;
        this.update();
      },
    );
    const add = linkButton(t("add_displays"), ADD_PATH);
    if (!this.#rows) return h("progress", { "aria-label": t("loading") });
    if (!this.#rows.length) return emptyState("monitor", h("p", null, t("no_displays")), add);

    const search = (/** @type {string} */ query) => {
      this.#query = query;
      this.update();
    };
    const download = () =>
      this.download(`/api/nec_display/inventory.csv?language=${hass.language}`);
    const found = this.#rows.filter((row) =>
      matches(this.#query, [row.name, ...COLUMNS.map((key) => row[key])]),
    );
    const headings = ["name", ...COLUMNS].map((key) => h("th", { scope: "col" }, this.#label(key)));
    return [
      h(
        "div",
        { class: "wrap" },
        searchField(t("search"), this.#query, search),
        button([icon("download"), t("download_csv")], download),
        add,
      ),
      found.length
        ? h(
            "ha-card",
            null,
            h(
              "table",
              null,
              h("thead", null, h("tr", null, headings)),
              h(
                "tbody",
                null,
                found.map((row) => this.#row(row)),
              ),
            ),
          )
        : h("p", { class: "hint", role: "status" }, t("nothing_found")),
    ];
  }

  /** @param {string} column */
  #label(column) {
    return this.texts.find(`common.column_${column}`);
  }

  /** @param {InventoryRow} row */
  #row(row) {
    const display = this.feed.displays.get(row.id);
    const name = h("span", { class: "primary" }, row.name);
    return h(
      "tr",
      { key: row.id },
      h("th", { scope: "row" }, display ? this.linkTo(display, name) : name),
      COLUMNS.map((key) => {
        const text = String(row[key] ?? "–");
        const props = { class: text.length > LONG ? "long" : "", "data-label": this.#label(key) };
        return h("td", props, text);
      }),
    );
  }
}
