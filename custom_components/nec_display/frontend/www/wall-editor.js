// The dialog that makes a video wall: choose its size, and place a display in each cell.

/** @import { Card } from "./card.js" */
/** @import { Display } from "./types.js" */
import {
  button,
  field,
  iconButton,
  lines,
  matches,
  searchField,
  select,
  submitButton,
} from "./controls.js";
import { h } from "./dom.js";
import { runJob } from "./jobs.js";
import { identify } from "./screen.js";

const LONGEST_SIDE = 10;
/** @type {[string, string][]} */
const SIDES = Array.from({ length: LONGEST_SIDE }, (_, index) => [`${index + 1}`, `${index + 1}`]);

export const EDITOR_STYLES = /* css */ `
  .sides > * { flex: 1; }
  button.cell { cursor: pointer; min-height: 56px; }
  button.cell[aria-pressed="true"] { border: 2px solid var(--primary-color); }
  .candidates { max-height: 32dvh; overflow-y: auto; }
`;

/** @param {Card} card */
export function openWallEditor(card) {
  const editor = new WallEditor(card);
  card.openDialog((close) => editor.content(close));
}

class WallEditor {
  #size = { columns: 2, rows: 2 };
  /** The display in each cell, by "row column", so that a new size moves none. @type {Map<string, Display>} */
  #placed = new Map();
  /** The cell that the next chosen display goes to. @type {string | undefined} */
  #current = "1 1";
  #bezel = "";
  #query = "";
  #card;

  /** @param {Card} card */
  constructor(card) {
    this.#card = card;
  }

  /** Return the cells in reading order. */
  get #cells() {
    const { columns, rows } = this.#size;
    return Array.from(
      { length: columns * rows },
      (_, index) => `${Math.floor(index / columns) + 1} ${(index % columns) + 1}`,
    );
  }

  /** @param {() => void} close */
  content(close) {
    const { t } = this.#card;
    const cells = this.#cells;
    const displays = cells.flatMap((cell) => this.#placed.get(cell) ?? []);
    const isComplete = displays.length === cells.length && cells.length > 1;
    /** @type {[string, string][]} */
    const bezels = [
      ["", t("bezel_keep")],
      ["on", t("bezel_on")],
      ["off", t("bezel_off")],
    ];
    return {
      title: t("make_wall"),
      body: [
        h("div", { class: "row sides" }, this.#side("columns"), this.#side("rows")),
        h("p", { class: "hint" }, t("make_wall_about")),
        h(
          "div",
          { class: "wall", style: `--columns: ${this.#size.columns}` },
          cells.map((cell) => this.#cell(cell)),
        ),
        this.#current && h("div", { class: "stack" }, this.#candidates(this.#current, displays)),
        isComplete &&
          field(
            t("bezel"),
            select(bezels, this.#bezel, (value) => (this.#bezel = value)),
          ),
      ],
      actions: [
        button(t("cancel"), close, { class: "button plain" }),
        submitButton(t("create"), { disabled: !isComplete }),
      ],
      onSubmit: () => {
        close();
        this.#make(displays);
      },
    };
  }

  /** @param {"columns" | "rows"} side */
  #side(side) {
    const resize = (/** @type {string} */ value) => {
      this.#size[side] = Number(value);
      this.#advance();
    };
    return field(this.#card.t(side), select(SIDES, `${this.#size[side]}`, resize));
  }

  /** @param {string} cell */
  #cell(cell) {
    const { t } = this.#card;
    const [row, column] = cell.split(" ");
    const name = this.#placed.get(cell)?.name;
    const choose = () => {
      this.#placed.delete(cell);
      this.#current = cell;
      this.#card.update();
    };
    return button(name ?? t("cell_empty"), choose, {
      key: cell,
      class: name ? "cell" : "cell gap",
      "aria-label": `${t("cell", { row, column })}: ${name ?? t("cell_empty")}`,
      "aria-pressed": String(cell === this.#current),
    });
  }

  /** @param {string} cell @param {Display[]} placed */
  #candidates(cell, placed) {
    const card = this.#card;
    const { t } = card;
    const taken = new Set(placed.map((each) => each.id));
    const inWalls = new Set(card.feed.walls.flatMap((wall) => wall.cells));
    const candidates = card.displays
      .filter((each) => each.may_control && each.can_tile && !taken.has(each.id))
      .filter((each) => matches(this.#query, [each.name, card.areaName(each), each.model]));
    const rows = card.sortedByName(candidates).map((display) => {
      const about = [
        card.areaName(display),
        display.model,
        inWalls.has(display.id) && t("in_a_wall"),
      ];
      const label = lines(display.name, about.filter(Boolean).join(" · "));
      return h(
        "li",
        { key: display.id, class: "row item" },
        button(label, () => this.#place(cell, display), { class: "link" }),
        display.identify &&
          iconButton("crosshairs-question", `${t("identify")}: ${display.name}`, () =>
            identify(card, display),
          ),
      );
    });
    const search = (/** @type {string} */ query) => {
      this.#query = query;
      card.update();
    };
    const [row, column] = cell.split(" ");
    return [
      h("h3", { "aria-live": "polite" }, t("cell", { row, column })),
      h("div", null, searchField(t("search"), this.#query, search)),
      rows.length
        ? h("ul", { class: "candidates" }, rows)
        : h("p", { class: "hint" }, t("nothing_found")),
      card.displays.some((each) => each.can_tile === false) &&
        h("p", { class: "hint" }, t("cannot_tile")),
    ];
  }

  /** @param {string} cell @param {Display} display */
  #place(cell, display) {
    // The display may still be in a cell that a smaller size has hidden.
    for (const [other, each] of this.#placed)
      if (each.id === display.id) this.#placed.delete(other);
    this.#placed.set(cell, display);
    this.#advance();
  }

  #advance() {
    this.#current = this.#cells.find((cell) => !this.#placed.has(cell));
    this.#card.update();
  }

  /** @param {Display[]} displays */
  #make(displays) {
    const card = this.#card;
    const command = {
      type: "nec_display/set_wall",
      columns: this.#size.columns,
      bezel_compensation: this.#bezel ? this.#bezel === "on" : undefined,
    };
    // A second try names all displays again, because their order gives their positions.
    runJob(card, {
      title: card.t("make_wall"),
      displays,
      command,
      retry: () => this.#make(displays),
    });
  }
}
