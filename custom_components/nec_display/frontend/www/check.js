// The check of a display: starting it, its progress, its verdict and the download of its report.

/** @import { Card } from "./card.js" */
/** @import { Check, Display } from "./types.js" */
import { button, choice, icon, lines, notice, panel, pinField, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { formatDate } from "./texts.js";

const SCOPES = ["read", "modes", "standby"];

export const CHECK_STYLES = /* css */ `
  .verdict p + p { margin-top: 6px; }
`;

/** @param {Card} card @param {Display} display @param {Check} check */
export function checkPanel(card, display, check) {
  const { t } = card;
  if (check.step) {
    // Only the reads have a known length. The key gives the other steps a bar with no value.
    const bar = h("progress", { key: check.step, value: check.progress });
    return panel(t("check"), h("label", { role: "status" }, t(`check_step_${check.step}`), bar));
  }
  const sentences = check.verdict?.map((key) => h("p", null, t(`verdict_${key}`)));
  const style = /** @type {const} */ ({ dateStyle: "medium", timeStyle: "short" });
  const download = () => card.download(`/api/diagnostics/config_entry/${display.id}`);
  return panel(
    t("check"),
    h(
      "p",
      { class: "hint" },
      check.time ? formatDate(card.hass, new Date(check.time), style) : t("check_about"),
    ),
    sentences &&
      notice(check.is_fine ? "safe" : "caution", h("div", { class: "verdict" }, sentences)),
    h(
      "div",
      { class: "wrap" },
      button(t("check_start"), () => askForScope(card, display, check)),
      sentences && button([icon("download"), t("download_report")], download),
    ),
  );
}

/** @param {Card} card @param {Display} display @param {Check} check */
function askForScope(card, display, check) {
  const { t } = card;
  let [scope, code] = [SCOPES[0], ""];
  const option = (/** @type {string} */ value) => {
    const label = lines(t(`scope_${value}`), t(`scope_${value}_about`));
    const choose = () => {
      scope = value;
      card.update();
    };
    return choice(label, scope === value, choose, "scope");
  };
  card.openDialog((close) => {
    const needsCode = check.needs_code && scope !== "read";
    return {
      title: t("check_title", { name: display.name }),
      body: [
        (display.is_lockable ? SCOPES : SCOPES.slice(0, 1)).map(option),
        needsCode && h("p", null, t("code_option", { names: display.name })),
        needsCode && pinField(t("pin"), (typed) => (code = typed), true),
      ],
      actions: [button(t("cancel"), close, { class: "button plain" }), submitButton(t("start"))],
      onSubmit: () => {
        close();
        card.send({
          type: "nec_display/check",
          display: display.id,
          scope,
          code: needsCode ? code : undefined,
        });
      },
    };
  });
}
