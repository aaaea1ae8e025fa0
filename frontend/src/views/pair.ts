// The direction of coupling between oscillators.
import * as Plot from "@observablehq/plot";
import { html, nothing, type TemplateResult } from "lit";
import type { Coupling, Pair } from "../result.ts";
import { amount, clip, probability } from "../words.ts";
import { figures, nullName } from "./facts.ts";
import { plot } from "./plot.ts";
import { listing } from "./table.ts";

const index = (value: number | null): string => value?.toFixed(2) ?? "none";

export function pairEvidence(pair: Pair, unit: string): TemplateResult {
  const both = [pair.forward, pair.backward];
  const label = both.map((c) => `${c.source} to ${c.target}: ${amount(c.value)}, p ${probability(c.p)}`).join("; ");
  const name = (c: Coupling) => `${clip(c.source, 10)} → ${clip(c.target, 10)}, p = ${probability(c.p)}`;
  const y = (_: Coupling, i: number) => i;
  return html`<p class="verdict">${pair.summary} ${pair.synchronised ? html`<span class="tag alert">synchronised</span>` : nothing}</p>
    ${figures([
      ["Index", index(pair.index)],
      ["Raw index", index(pair.raw_index)],
      [`Locking ${pair.locking_ratio}`, pair.locking.toFixed(2)],
    ])}
    ${plot(label, (width) => ({
      height: 150,
      margin: 16,
      marginBottom: 36,
      x: { label: unit, labelArrow: false, zero: true, ticks: Math.max(3, width / 90) },
      y: { axis: null, domain: [1.4, -0.5] },
      marks: [
        Plot.ruleY(both, { y, stroke: "var(--line)" }),
        Plot.ruleY(both, { y, x1: "surrogate_low", x2: "surrogate_high", stroke: "var(--edge)", strokeWidth: 12 }),
        Plot.dot(both, {
          y,
          x: "value",
          r: 5,
          strokeWidth: 2,
          stroke: "var(--accent)",
          fill: (c) => (c.significant ? "var(--accent)" : "var(--panel)"),
        }),
        Plot.text(both, { y, text: name, frameAnchor: "left", dy: -17, fill: "var(--ink)" }),
      ],
    }))}
    <p class="hint">
      Each dot is a direction's value, filled if significant. Its bar is the range of ${nullName(pair.null, pair.surrogates)}.
      The index runs from 1 (${pair.a} drives ${pair.b}) to −1.
    </p>`;
}

/** Every pair's verdict, coupled or not. */
export function verdicts(pairs: readonly Pair[]): TemplateResult {
  return listing(
    "Verdicts",
    pairs,
    { Pair: (pair) => `${pair.a}, ${pair.b}`, Verdict: (pair) => pair.summary },
    { Index: (pair) => index(pair.index), Locking: (pair) => pair.locking.toFixed(2) },
  );
}
