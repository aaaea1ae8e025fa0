import * as Plot from "@observablehq/plot";
import { html, type TemplateResult } from "lit";
import { lines } from "./names.ts";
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
      // A slide may scale the figure, so that its pixels are not the screen's.
      const { left, width } = svg.getBoundingClientRect();
      const x = (((event as MouseEvent).clientX - left) / width) * Number(svg.getAttribute("width"));
      this.onPick?.(svg.scale("x")?.invert?.(x));
    });
    return svg;
  }
}
define("headwater-plot", PlotView);

/** A figure that fills its container's width. `label` describes it to a screen reader, and `onPick` gets the x of a click. */
export function plot(label: string, draw: Draw, onPick?: (x: number) => void): TemplateResult {
  return html`<headwater-plot .label=${label} .draw=${draw} .onPick=${onPick}></headwater-plot>`;
}

/** The size and axes of a small chart, with room for a heading if it is `headed`. */
export function frame(width: number, x: string, y: string, headed = false): Plot.PlotOptions {
  return {
    height: headed ? 190 : 170,
    marginTop: headed ? 36 : 10,
    marginRight: 14,
    marginBottom: 36,
    marginLeft: 54,
    x: { label: x, labelAnchor: "center", labelArrow: false, ticks: Math.max(2, width / 75) },
    y: { label: y, labelAnchor: "center", labelArrow: false, ticks: 4 },
  };
}

export function heading(text: string, width: number): Plot.Markish {
  const rows = lines(text, Math.max(10, Math.floor((width - 60) / 7.4)));
  return Plot.text([rows.join("\n")], {
    frameAnchor: "top-left",
    lineAnchor: "bottom",
    dy: -7,
    fill: "var(--ink)",
    fontWeight: 600,
    fontSize: rows.length > 2 ? 9 : 13,
  });
}

/** The range of a null or an interval, along a curve. */
export function band(x: readonly number[], low: readonly number[], high: readonly number[]): Plot.Markish {
  return Plot.areaY(x, { x, y1: low, y2: high, fill: "var(--edge)", fillOpacity: 0.45 });
}
