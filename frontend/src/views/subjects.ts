// Results over subjects or conditions, which the command makes and the page reopens.
import * as Plot from "@observablehq/plot";
import { html, nothing, type TemplateResult } from "lit";
import type { Difference, Result, Tally } from "../result.ts";
import { amount, clip, count, probability } from "../words.ts";
import { windowName } from "./ensemble.ts";
import { figures, lagText } from "./facts.ts";
import { plot } from "./plot.ts";
import { listing } from "./table.ts";

type Test = Tally | Difference;

/** The figure has the tests with the least p, and the table has all. */
const mostRows = 24;

function nameOf(result: Result, { source, target, start = 0, end }: Test, most = Infinity): string {
  return `${clip(source, most)} → ${clip(target, most)}${end ? `, ${windowName(result, { start, end })}` : ""}`;
}

function tests<T extends Test>(result: Result, all: readonly T[], columns: Record<string, (test: T) => string>) {
  const name = (test: T) =>
    html`${nameOf(result, test)} ${test.significant ? html`<span class="tag found">significant</span>` : nothing}`;
  const numbers = { ...columns, p: (test: T) => probability(test.p), q: (test: T) => probability(test.q) };
  return listing("Tests", all, { Link: name }, numbers);
}

const byP = <T extends Test>(all: readonly T[]): T[] => all.toSorted((a, b) => a.p - b.p);

export function tallies(result: Result, all: readonly Tally[]): TemplateResult {
  return tests(result, byP(all), {
    Subjects: (tally) => `${tally.count} of ${tally.subjects}`,
    "Median lag": (tally) => String(tally.lag),
    "Mean (nats)": (tally) => amount(tally.value),
  });
}

export function tallyEvidence(result: Result, tally: Tally): TemplateResult {
  return html`${figures([
    ["Subjects", `${tally.count} of ${tally.subjects}`],
    ["p", probability(tally.p)],
    ["Median lag", lagText(result, tally.lag)],
  ])}
    <p class="hint">
      A binomial test, with a chance of ${result.settings.chance} that one subject shows a false link. Corrected over links,
      q = ${probability(tally.q)}. The mean among those who show it is ${amount(tally.value)} nats.
    </p>`;
}

/** Each link's value in the two conditions, joined by a line. */
export function differences(result: Result, unsorted: readonly Difference[]): TemplateResult {
  const all = byP(unsorted);
  const passed = all.filter((test) => test.significant).length;
  const headline = `${passed > 0 ? count(passed, "significant difference") : "No significant difference"} in ${count(all.length, "test")}`;
  const heading = html`<p class="headline" role="status">${headline}</p>`;
  if (all.length === 0) return heading;
  const rows = all.slice(0, mostRows);
  const y = (_: Difference, i: number) => i;
  const dots = (x: "a" | "b", symbol: "circle" | "square", colour: string) => [
    Plot.dot(rows, {
      x,
      y,
      symbol,
      r: 4.5,
      stroke: colour,
      fill: (test) => (test.significant ? colour : "var(--panel)"),
    }),
    Plot.text([`${symbol === "circle" ? "●" : "■"} ${x.toUpperCase()}`], {
      frameAnchor: "top-left",
      dx: x === "a" ? 0 : 44,
      dy: -18,
      fill: colour,
      fontWeight: 600,
    }),
  ];
  const figure = plot(headline, (width) => {
    const names = rows.map((test) => nameOf(result, test, width < 500 ? 5 : 14));
    return {
      height: 26 * rows.length + 62,
      marginTop: 24,
      marginBottom: 36,
      marginLeft: 16 + 6.5 * Math.max(...names.map((name) => name.length)),
      x: { label: "nats", labelArrow: false, zero: true, inset: 10, ticks: Math.max(2, width / 160) },
      y: {
        domain: [rows.length - 0.5, -0.5],
        ticks: rows.map(y),
        tickFormat: (i) => names[i],
        tickSize: 0,
        label: null,
      },
      color: { type: "identity" },
      marks: [
        Plot.ruleY(rows, { y, stroke: "var(--line)" }),
        Plot.ruleY(rows, { y, x1: "a", x2: "b", stroke: "var(--edge)", strokeWidth: 3 }),
        dots("a", "circle", "var(--accent)"),
        dots("b", "square", "var(--alert)"),
      ],
    };
  });
  return html`${heading}<div class="stage">${figure}</div>
    <p class="hint">A is the first condition and B the second. Filled marks differ significantly.
      ${all.length > mostRows ? `The figure has the ${mostRows} tests with the least p.` : nothing}</p>
    ${tests(result, all, { A: (test) => amount(test.a), B: (test) => amount(test.b), "A − B": (test) => amount(test.difference) })}`;
}
