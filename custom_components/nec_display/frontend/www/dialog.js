// A modal dialog. It lives outside its card, because Home Assistant replaces a dashboard's cards
// after a reconnection or a change of a registry, and a list of failures must not vanish then.

/** @import { Child } from "./dom.js" */
import { h, render } from "./dom.js";

/** @typedef {{ title: string, body: Child, actions?: Child, onSubmit?: () => void }} DialogContent */

const NAVIGATION_EVENTS = ["location-changed", "popstate"];

export class Dialog {
  #element = document.createElement("dialog");
  #content;

  /**
   * Open the dialog. It closes when the user goes to another page.
   * @param {string} styles @param {(close: () => void) => DialogContent} content
   * @param {() => void} onClosed
   */
  constructor(styles, content, onClosed) {
    this.#content = content;
    const [host, style] = [document.createElement("div"), document.createElement("style")];
    style.textContent = styles;
    host.attachShadow({ mode: "open" }).append(style, this.#element);
    document.body.append(host);

    const path = location.pathname;
    const onNavigation = () => location.pathname !== path && this.#element.close();
    for (const type of NAVIGATION_EVENTS) window.addEventListener(type, onNavigation);
    this.#element.onclose = () => {
      for (const type of NAVIGATION_EVENTS) window.removeEventListener(type, onNavigation);
      host.remove();
      onClosed();
    };
    this.#element.setAttribute("aria-labelledby", "title");
    this.draw();
    this.#element.showModal();
  }

  draw() {
    const { title, body, actions, onSubmit } = this.#content(() => this.#element.close());
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      onSubmit?.();
    };
    render(
      this.#element,
      h(
        "form",
        { onsubmit },
        h("h2", { id: "title" }, title),
        // The body can take the focus, so that a long list can be scrolled by keyboard.
        h("div", { class: "body stack", tabindex: 0 }, body),
        h("div", { class: "actions" }, actions),
      ),
    );
  }
}
