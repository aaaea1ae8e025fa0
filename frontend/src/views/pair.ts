// The direction of coupling between oscillators.
import * as Plot from "@observablehq/plot";
import { html, nothing, type TemplateResult } from "lit";
import type { Coupling, Pair, Result } from "../result.ts";
import { amount, probability } from "../words.ts";
import { unitOf } from "./edges.ts";
import { doubtNotes, figures, intervalText, meanings, nullName } from "./facts.ts";
import { shortNames } from "./names.ts";
import { plot } from "./plot.ts";
import { listing, tags } from "./table.ts";

const index = (value: number | null): string => value?.toFixed(2) ?? "none";

export function pairEvidence(result: Result, pair: Pair): TemplateResult {
  const [unit, names] = [unitOf(result), shortNames([pair.a, pair.b], 12)];
  const both = [pair.forward, pair.backward];
  const label = both.map((c) => `${c.source} to ${c.target}: ${amount(c.value)}, p ${probability(c.p)}`).join("; ");
  const name = (c: Coupling) =>
    `${names.get(c.source)} → ${names.get(c.target)}, p = ${probability(c.p)}${c.q ? `, q = ${probability(c.q)}` : ""}`;
  const y = (_: Coupling, i: number) => i;
  return html`<p class="verdict">${pair.summary} ${pair.synchronised ? html`<span class="tag alert">synchronised</span>` : nothing}</p>
    ${figures([
      ["Index", index(pair.index)],
      pair.interval && ["90% interval", intervalText(pair.interval, index)],
      ["Raw index", index(pair.raw_index)],
      [`Locking ${pair.locking_ratio}`, pair.locking.toFixed(2)],
    ])}
    ${doubtNotes(result, pair.doubts)}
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
      The index runs from 1 (${pair.a} drives ${pair.b}) to −1. ${pair.forward.q ? meanings.q : nothing}
    </p>`;
}

/** Every pair's verdict, coupled or not. */
export function verdicts(pairs: readonly Pair[]): TemplateResult {
  return listing(
    "Verdicts",
    pairs,
    {
      Pair: (pair) => `${pair.a}, ${pair.b}`,
      Verdict: (pair) => html`${pair.summary} ${tags({ doubts: pair.doubts ?? [] })}`,
    },
    {
      Index: (pair) => index(pair.index),
      "90% interval": (pair) => intervalText(pair.interval, index),
      Locking: (pair) => pair.locking.toFixed(2),
    },
  );
}
