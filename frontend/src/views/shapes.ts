// The shape of one link: its effect, its spectrum, or its correlogram.
import * as Plot from "@observablehq/plot";
import { html, nothing, type TemplateResult } from "lit";
import type { Correlogram, Effect, Link, Result, Spectrum } from "../result.ts";
import { short } from "../words.ts";
import { frequencyScale, length } from "./clock.ts";
import { band, frame, heading, plot } from "./plot.ts";

const colourOf = (link: Link): string => (link.doubts?.length ? "var(--muted)" : "var(--accent)");

export function effectView(result: Result, link: Link, effect: Effect | undefined): TemplateResult | typeof nothing {
  if (!effect?.source?.length) return nothing;
  const { source: x, target: y, low, high } = effect;
  const ends = `from ${short(y[0] ?? 0)} to ${short(y.at(-1) ?? 0)}`;
  return html`<h4>Shape of the effect</h4>
    ${plot(
      `The shape of the effect: as ${link.source} rises, ${link.target} goes ${ends} standard deviations`,
      (width) => ({
        ...frame(width, `source, ${length(result, effect.lag)} earlier (SD)`, "target (SD)"),
        marks: [
          band(x, low, high),
          Plot.ruleY([0], { stroke: "var(--edge)" }),
          Plot.line(x, { x, y, stroke: colourOf(link), strokeWidth: 2 }),
          Plot.dot(x, { x, y, r: 2.5, fill: colourOf(link) }),
        ],
      }),
    )}
    <p class="hint">The target against the source, in standard deviations, with the conditions taken out of both. The band is the mean's 95% interval.</p>`;
}

export const linearPart = "A spectrum shows only the linear part of its link.";

export function spectrumPlot(result: Result, link: Link, spectrum: Spectrum, title = ""): TemplateResult {
  const { unit, factor } = frequencyScale(result);
  const x = spectrum.frequencies.map((frequency) => frequency * factor);
  const bands = spectrum.bands ?? [];
  const label = `Spectrum of ${link.source} to ${link.target}, with its peak at ${short(spectrum.peak * factor)} ${unit}`;
  return plot(label, (width) => ({
    ...frame(width, `frequency (${unit})`, "nats", title !== ""),
    marks: [
      Plot.rect(bands, { x1: (b) => b.low * factor, x2: (b) => b.high * factor, fill: "var(--raised)", insetRight: 1 }),
      Plot.ruleY([0], { stroke: "var(--edge)" }),
      Plot.ruleX([spectrum.peak * factor], { stroke: "var(--muted)", strokeDasharray: "4 3" }),
      Plot.line(x, { x, y: spectrum.values, stroke: colourOf(link), strokeWidth: 2 }),
      heading(title, width),
    ],
  }));
}

export function spectrumView(result: Result, link: Link): TemplateResult | typeof nothing {
  const { spectrum } = link;
  if (!spectrum) return nothing;
  const { unit, factor } = frequencyScale(result);
  const shares = spectrum.bands?.map(({ name, share }) => `${name} ${Math.round(100 * share)}%`).join(", ");
  return html`<h4>Spectrum</h4>${spectrumPlot(result, link, spectrum)}
    <p class="hint">It peaks at ${short(spectrum.peak * factor)} ${unit}. ${shares ? `Shares by band: ${shares}.` : nothing} ${linearPart}</p>`;
}

export function correlogramView(link: Link, correlogram: Correlogram | undefined): TemplateResult | typeof nothing {
  if (!correlogram?.lags?.length) return nothing;
  const { lags: x, counts, low, expected, high } = correlogram;
  const half = ((x[1] ?? 0) - (x[0] ?? 0)) / 2;
  const outside = counts.map((n, i) => n > (high[i] ?? n) || n < (low[i] ?? n));
  const label = `Cross-correlogram, with ${outside.filter(Boolean).length} of ${x.length} bins outside the null's band`;
  return html`<h4>Cross-correlogram</h4>
    ${plot(label, (width) => ({
      ...frame(width, "time after the source's spike", "target's spikes"),
      color: { type: "identity" },
      marks: [
        Plot.rectY(x, {
          x1: (lag) => lag - half,
          x2: (lag) => lag + half,
          y2: counts,
          fill: outside.map((out) => (out ? colourOf(link) : "var(--line)")),
        }),
        band(x, low, high),
        Plot.line(x, { x, y: expected, stroke: "var(--muted)" }),
        Plot.ruleX([0], { stroke: "var(--ink)" }),
        Plot.ruleX(link.latency === undefined ? [] : [link.latency], {
          stroke: "var(--alert)",
          strokeDasharray: "4 3",
        }),
      ],
    }))}
    <p class="hint">The band holds 95% of the counts expected without a link, and bars outside it are coloured.
      ${link.latency === undefined ? nothing : "The dashed line is the latency."} Times are in the data's own unit.</p>`;
}
