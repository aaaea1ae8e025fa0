import * as Plot from "@observablehq/plot";
import type { TemplateResult } from "lit";
import { amount } from "../words.ts";
import { plot } from "./plot.ts";

/** A value against a histogram of its null, made from evenly spaced quantiles. */
export function nullPlot(value: number, quantiles: readonly number[], unit: string): TemplateResult {
  const [least, most] = [Math.min(...quantiles), Math.max(...quantiles)];
  const [low, high] = [Math.min(least, value, 0), Math.max(most, value)];
  const span = high - low || 1;
  const label = `The value ${amount(value)} against surrogates from ${amount(least)} to ${amount(most)}`;
  const side = (x: number) =>
    x > low + span / 2 ? ({ textAnchor: "end", dx: -7 } as const) : ({ textAnchor: "start", dx: 7 } as const);
  return plot(label, (width) => {
    const step = span / Math.max(20, width / 8);
    const counts = new Map<number, number>();
    for (const quantile of quantiles) {
      const bin = Math.floor((quantile - low) / step);
      counts.set(bin, (counts.get(bin) ?? 0) + 1);
    }
    const tallest = Math.max(...counts.values());
    const bars = [...counts].map(([bin, n]) => ({ from: low + bin * step, to: low + (bin + 1) * step, n }));
    return {
      height: 140,
      margin: 14,
      marginTop: 6,
      marginBottom: 36,
      x: { domain: [low - step, high + step], label: unit, labelArrow: false, ticks: Math.max(3, width / 80) },
      y: { axis: null, domain: [0, tallest * 1.35] },
      marks: [
        Plot.rectY(bars, { x1: "from", x2: "to", y: "n", fill: "var(--edge)", insetRight: 1 }),
        Plot.ruleY([0], { stroke: "var(--edge)" }),
        Plot.ruleX([value], { stroke: "var(--accent)", strokeWidth: 2.5 }),
        Plot.text(["observed"], {
          x: value,
          y: tallest * 1.28,
          fill: "var(--accent)",
          fontWeight: 600,
          ...side(value),
        }),
        Plot.text(["null"], { x: least, y: tallest * 1.1, fill: "var(--muted)", textAnchor: "start" }),
      ],
    };
  });
}
