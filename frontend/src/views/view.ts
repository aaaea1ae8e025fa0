import { LitElement } from "lit";

/** A part of the interface. It has no shadow root of its own, so that one style sheet serves all. */
export class View extends LitElement {
  protected override createRenderRoot(): HTMLElement {
    return this;
  }
}

/** A view that is drawn to its width in pixels, so that its text keeps its size. */
export class SizedView extends View {
  protected width = 0;
  readonly #observer = new ResizeObserver(([entry]) => {
    const width = Math.floor(entry?.contentRect.width ?? 0);
    if (width === this.width) return;
    this.width = width;
    // Drawing changes the height, which within this callback would be reported as a loop.
    requestAnimationFrame(() => this.requestUpdate());
  });

  override connectedCallback(): void {
    super.connectedCallback();
    this.#observer.observe(this);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#observer.disconnect();
  }

  protected override shouldUpdate(): boolean {
    this.width ||= this.clientWidth;
    return this.width > 0;
  }
}

/** A page may load the script twice, from two addresses. */
export function define(name: string, element: CustomElementConstructor): void {
  if (!customElements.get(name)) customElements.define(name, element);
}

/** A key handler that makes an SVG shape act as a button. */
export function onActivate(act: () => void): (event: KeyboardEvent) => void {
  return (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    act();
  };
}
