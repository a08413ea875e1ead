// The styles that all cards share. Every colour comes from Home Assistant's theme.

export const STYLES = /* css */ `
  :host {
    display: block; color: var(--primary-text-color); container-type: inline-size;
    --track: color-mix(in srgb, var(--secondary-text-color) 16%, transparent);
  }
  * { box-sizing: border-box; }
  h2, h3, p, ul, dl, dd { margin: 0; padding: 0; }
  h2, h3 { font-size: var(--ha-font-size-l, 16px); font-weight: var(--ha-font-weight-medium, 500); }
  ul { list-style: none; }
  fieldset { border: 0; margin: 0; padding: 0; min-width: 0; }
  fieldset:disabled { filter: grayscale(1); opacity: 0.5; }
  button, input, select { font: inherit; color: inherit; accent-color: var(--primary-color); }
  :focus-visible { outline: 2px solid var(--primary-color); outline-offset: -2px; }
  progress {
    display: block; width: 100%; height: 6px; margin-block: 6px; appearance: none; border: 0;
    border-radius: 3px; overflow: hidden; background: var(--track);
  }
  progress::-webkit-progress-bar { background: none; }
  progress::-webkit-progress-value { background: var(--primary-color); transition: width 0.3s; }
  progress::-moz-progress-bar { background: var(--primary-color); }
  progress:indeterminate::-moz-progress-bar { background: none; }
  progress:indeterminate {
    background: linear-gradient(var(--primary-color) 0 0) 50% / 30% no-repeat var(--track);
    animation: slide 1.2s ease-in-out infinite alternate;
  }
  @keyframes slide { from { background-position: 0; } to { background-position: 100%; } }
  @media (prefers-reduced-motion) { progress:indeterminate { animation: none; } }
  summary { cursor: pointer; }

  .safe { --tone: var(--state-lock-locked-color, var(--success-color)); }
  .caution { --tone: var(--warning-color); }
  .alarm { --tone: var(--error-color); }
  .neutral { --tone: var(--secondary-text-color); }

  .stack { display: flex; flex-direction: column; gap: 12px; }
  .padded { padding: 16px; }
  .row { display: flex; align-items: center; gap: 12px; }
  .wrap { display: flex; align-items: center; flex-wrap: wrap; gap: 8px; }
  .grow { flex: 1; min-width: 0; }
  .heading { padding: 12px 4px 0; font-weight: var(--ha-font-weight-normal, 400); }
  .empty { align-items: center; text-align: center; padding: 32px 16px; }
  .item { min-height: 56px; padding: 4px 8px 4px 12px; }
  .title { font-size: var(--ha-font-size-xl, 20px); font-weight: var(--ha-font-weight-normal, 400); }
  .title, .lines, p, dd { overflow-wrap: anywhere; }
  .lines { display: flex; flex-direction: column; flex: 1; min-width: 0; line-height: 1.35; }
  .primary { font-weight: var(--ha-font-weight-medium, 500); }
  .secondary { font-size: var(--ha-font-size-s, 12px); color: var(--secondary-text-color); }
  .hint { color: var(--secondary-text-color); }

  .badge {
    display: grid; place-items: center; flex: none; width: 36px; height: 36px; border-radius: 50%;
    color: var(--tone); background: color-mix(in srgb, var(--tone) 20%, transparent);
  }
  .badge ha-icon, .button ha-icon { display: flex; --mdc-icon-size: 22px; }

  .link {
    display: flex; align-items: center; gap: 12px; flex: 1; min-width: 0; min-height: 44px;
    padding: 0; border: 0; border-radius: 8px; background: none; color: inherit;
    text-align: start; text-decoration: none; cursor: pointer;
  }
  .link:hover .primary { text-decoration: underline; }

  .button {
    display: inline-flex; align-items: center; justify-content: center; gap: 6px; flex: none;
    max-width: 100%; min-height: 40px; padding: 0 16px; border: 0; border-radius: 20px;
    font-weight: var(--ha-font-weight-medium, 500); text-decoration: none; cursor: pointer;
    color: var(--ha-color-on-primary-normal, var(--primary-color));
    background: color-mix(in srgb, var(--primary-color) 14%, transparent);
  }
  .button.plain { background: none; padding: 0 12px; }
  .button.round { width: 44px; height: 44px; padding: 0; border-radius: 50%; }
  .button.round.plain { color: var(--secondary-text-color); }
  .button.filled {
    color: var(--ha-color-on-primary-loud, var(--text-primary-color));
    background: var(--ha-color-fill-primary-loud-resting, var(--primary-color));
  }
  .button:focus-visible { outline-offset: 2px; }
  .button:hover:not(:disabled) {
    box-shadow: inset 0 0 0 99px color-mix(in srgb, currentColor 10%, transparent);
  }
  .button:disabled, select:disabled, input:disabled { opacity: 0.45; cursor: default; }

  .notice {
    display: flex; align-items: center; gap: 12px; padding: 10px 12px; border-radius: 8px;
    background: color-mix(in srgb, var(--tone) 14%, transparent); overflow-wrap: anywhere;
  }
  /* On a phone, a notice's button goes below its text. */
  .notice:has(> .button) { flex-wrap: wrap; justify-content: end; }
  .notice:has(> .button) > .grow { flex-basis: 200px; }
  .notice > ha-icon { flex: none; color: var(--tone); }
  .notice:has(~ fieldset) { margin-bottom: 12px; }

  .field { display: flex; flex-direction: column; gap: 4px; min-width: 0; }
  select, input:is([type="text"], [type="password"], [type="search"]) {
    width: 100%; height: 44px; padding: 0 12px; border-radius: 10px;
    border: 1px solid var(--outline-color, var(--divider-color));
    background: var(--card-background-color);
    /* Below 16 px, an iPhone zooms in on the field. */
    font-size: max(16px, 1em);
  }
  .field select {
    --chevron: transparent 50%, var(--secondary-text-color) 50%;
    appearance: none; padding-right: 36px; cursor: pointer;
    background:
      linear-gradient(45deg, var(--chevron)) right 19px center / 5px 5px no-repeat,
      linear-gradient(-45deg, var(--chevron)) right 14px center / 5px 5px no-repeat,
      var(--card-background-color);
  }
  .search { position: relative; }
  .search ha-icon {
    position: absolute; inset-inline-start: 10px; top: 10px; color: var(--secondary-text-color);
  }
  .search input[type="search"] { padding-inline-start: 42px; }
  .choice { flex: 1; min-width: 0; min-height: 44px; cursor: pointer; }
  .choice input { flex: none; width: 20px; height: 20px; margin: 0; }

  dialog {
    width: min(560px, calc(100vw - 16px)); max-width: none; max-height: none; padding: 0; border: 0;
    border-radius: var(--ha-dialog-border-radius, 24px); color: var(--primary-text-color);
    background: var(--ha-dialog-surface-background, var(--card-background-color));
  }
  dialog::backdrop { background: rgb(0 0 0 / 0.45); }
  dialog form { display: flex; flex-direction: column; max-height: calc(100dvh - 48px); }
  dialog h2 { padding: 20px 24px 12px; font-size: var(--ha-font-size-xl, 20px); overflow-wrap: anywhere; }
  dialog .body { padding: 4px 24px; line-height: 1.5; overflow-y: auto; }
  dialog .body:focus-visible { outline-color: var(--divider-color); }
  dialog .body > * { flex: none; }
  dialog .item { padding-inline: 0; }
  dialog .actions { display: flex; flex-wrap: wrap; justify-content: end; gap: 8px; padding: 16px; }
`;
