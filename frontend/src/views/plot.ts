import * as Plot from "@observablehq/plot";
import { html, type TemplateResult } from "lit";
import { define, SizedView } from "./view.ts";

type Draw = (width: number) => Plot.PlotOptions;

class PlotView extends SizedView {
  static override properties = {
    draw: { attribute: false },
    label: { attribute: false },
    onPick: { attribute: false },
  };
  declare draw: Draw;
  declare label: string;
  declare onPick: ((x: number) => void) | undefined;

  protected override render(): Element {
    const svg = Plot.plot({ width: this.width, className: "plot", ariaLabel: this.label, ...this.draw(this.width) });
    // Its styles are in our sheet, which a strict content security policy allows.
    svg.querySelector("style")?.remove();
    svg.removeAttribute("font-family");
    svg.setAttribute("font-size", "11.5");
    svg.setAttribute("role", "img");
    for (const group of svg.querySelectorAll("[aria-label]")) group.removeAttribute("aria-label");
    svg.addEventListener("click", (event) => {
      this.onPick?.(svg.scale("x")?.invert?.((event as MouseEvent).clientX - svg.getBoundingClientRect().left));
    });
    return svg;
  }
}
define("headwater-plot", PlotView);

/** A figure that fills its container's width. `label` describes it to a screen reader, and `onPick` gets the x of a click. */
export function plot(label: string, draw: Draw, onPick?: (x: number) => void): TemplateResult {
  return html`<headwater-plot .label=${label} .draw=${draw} .onPick=${onPick}></headwater-plot>`;
}
