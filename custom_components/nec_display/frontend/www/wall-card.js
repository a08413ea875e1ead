// Video walls: each one as a grid, with buttons to make a new one and to undo one.

/** @import { Display, Wall } from "./types.js" */
import { Card, DEVICE_FIELD, configForm } from "./card.js";
import { button, emptyState, icon, iconButton, lines, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { runJob } from "./jobs.js";
import { identify } from "./screen.js";
import { EDITOR_STYLES, openWallEditor } from "./wall-editor.js";

const STYLES = /* css */ `
  .wall {
    display: grid; gap: 4px; overflow-x: auto;
    grid-template-columns: repeat(var(--columns), minmax(96px, 260px)); justify-content: safe center;
  }
  .cell {
    display: flex; flex-direction: column; align-items: center; justify-content: center;
    min-height: 72px; padding: 6px; border: 2px solid transparent; border-radius: 6px;
    text-align: center; overflow-wrap: anywhere;
    background: color-mix(in srgb, var(--primary-color) 14%, transparent);
  }
  .cell.gap { background: none; border: 2px dashed var(--divider-color); color: var(--secondary-text-color); }
  .cell .link { flex: none; text-align: center; }
  ul.wall .cell { min-height: 112px; }
`;

export class WallCard extends Card {
  /** @type {"due" | "reading" | "read"} */
  #places = "due";

  constructor() {
    super(STYLES + EDITOR_STYLES);
  }

  static getConfigForm() {
    return configForm(DEVICE_FIELD);
  }

  disconnectedCallback() {
    super.disconnectedCallback();
    this.#places = "due";
  }

  view() {
    const { t } = this;
    if (this.#places === "due") this.#readPlaces();
    // With a display in its configuration, the card shows only the wall of that display.
    const { device_id: deviceId } = this.config;
    const walls = this.feed.walls.filter(
      (wall) => !deviceId || this.#displaysOf(wall).some((each) => each.device_id === deviceId),
    );
    const make =
      this.displays.some((each) => each.may_control && each.can_tile) &&
      button([icon("plus"), t("make_wall")], () => openWallEditor(this), {
        class: "button filled",
      });
    if (!walls.length) {
      const text = t(this.#places === "read" ? "no_walls" : "reading_walls");
      return emptyState("view-grid-outline", h("p", { role: "status" }, text), make);
    }
    return [walls.map((wall) => this.#wall(wall)), !deviceId && h("div", null, make)];
  }

  /** A wall may have been made or undone in the displays' own menus. */
  async #readPlaces() {
    this.#places = "reading";
    await this.send({ type: "nec_display/read_walls" });
    if (this.isConnected) this.#places = "read";
    this.update();
  }

  /** @param {Wall} wall */
  #displaysOf(wall) {
    return wall.cells.flatMap((id) => this.feed.displays.get(id ?? "") ?? []);
  }

  /** @param {Wall} wall */
  #wall(wall) {
    const { t } = this;
    const displays = this.#displaysOf(wall);
    const areas = [...new Set(displays.flatMap((each) => this.areaName(each) ?? []))];
    const name = `${areas.join(", ") || t("wall")} · ${wall.columns} × ${wall.rows}`;
    const cells = wall.cells.map((id) => this.#cell(this.feed.displays.get(id ?? "")));
    const reachable = displays.filter((each) => each.may_control);
    return h(
      "ha-card",
      { key: displays[0]?.id, class: "padded stack", role: "group", "aria-label": name },
      h(
        "div",
        { class: "row" },
        h("h2", { class: "grow" }, name),
        reachable.length > 0 &&
          button(t("undo_wall"), () => this.#askToUndo(reachable), { class: "button plain" }),
      ),
      h("ul", { class: "wall", style: `--columns: ${wall.columns}` }, cells),
    );
  }

  /** @param {Display | undefined} display */
  #cell(display) {
    if (!display) return h("li", { class: "cell gap" }, this.t("cell_unknown"));
    const label = `${this.t("identify")}: ${display.name}`;
    return h(
      "li",
      { class: "cell" },
      this.linkTo(display, lines(display.name, this.texts.fullStatus(display))),
      display.identify && iconButton("crosshairs-question", label, () => identify(this, display)),
    );
  }

  /** @param {Display[]} displays */
  #askToUndo(displays) {
    const { t } = this;
    const title = t("undo_wall");
    const undo = (/** @type {Display[]} */ some) =>
      runJob(this, {
        title,
        displays: some,
        command: { type: "nec_display/set_wall" },
        retry: undo,
      });
    this.openDialog((close) => ({
      title,
      body: h("p", null, t("undo_wall_about")),
      actions: [button(t("cancel"), close, { class: "button plain" }), submitButton(title)],
      onSubmit: () => {
        close();
        undo(displays);
      },
    }));
  }
}
