// Results over subjects or conditions.
import * as Plot from "@observablehq/plot";
import { html, nothing, type TemplateResult } from "lit";
import type { Difference, Result, Spread, Tally } from "../result.ts";
import { amount, count, probability } from "../words.ts";
import { lagText, windowName } from "./clock.ts";
import { unitOf } from "./edges.ts";
import { doubtNotes, figures, intervalText, meanings } from "./facts.ts";
import { shortNames } from "./names.ts";
import { frame, plot } from "./plot.ts";
import { listing, tags } from "./table.ts";

type Test = Tally | Difference;

/** The figure and the table have the tests with the least p. */
const [mostRows, mostListed] = [24, 500];

function nameOf(result: Result, { source, target, start = 0, end }: Test, names = new Map<string, string>()): string {
  return `${names.get(source) ?? source} → ${names.get(target) ?? target}${end ? `, ${windowName(result, { start, end })}` : ""}`;
}

function tests<T extends Test>(result: Result, all: readonly T[], columns: Record<string, (test: T) => string>) {
  const name = (test: T) =>
    html`${nameOf(result, test)} ${test.significant ? html`<span class="tag found">significant</span>` : nothing}
      ${"doubts" in test ? tags({ doubts: test.doubts }) : nothing}`;
  const numbers = {
    ...columns,
    "95% interval": (test: T) => intervalText(test.spread?.interval),
    p: (test: T) => probability(test.p),
    q: (test: T) => probability(test.q),
  };
  return html`${listing("Tests", all.slice(0, mostListed), { Link: name }, numbers)}
    <p class="hint">${meanings.q}
      ${all.length > mostListed ? `The table has the ${mostListed} of ${count(all.length, "test")} with the least p; the CSV file has all.` : nothing}</p>`;
}

const byP = <T extends Test>(all: readonly T[]): T[] => all.toSorted((a, b) => a.p - b.p);

export function tallies(result: Result, all: readonly Tally[]): TemplateResult {
  return tests(result, byP(all), {
    "Shown alone by": (tally) => `${tally.count} of ${tally.subjects}`,
    "Median lag": (tally) => (tally.count > 0 ? lagText(result, tally.lag) : ""),
    "Mean (nats)": (tally) => amount(tally.value),
    "Spearman's ρ": (tally) => tally.correlation?.toFixed(2) ?? "",
  });
}

/** The subjects that tested a link, each with its value and its place in the study. */
function subjectsOf(spread: Spread | undefined): { value: number; i: number }[] {
  return (spread?.values ?? []).flatMap((value, i) => (value === null ? [] : [{ value, i }]));
}

/** Sets subjects apart by an amount from −½ to ½ that is the same in every drawing. */
const scatter = (i: number): number => ((i * 0.618) % 1) - 0.5;

function subjectsPlot({ study }: Result, tally: Tally): TemplateResult {
  const subjects = subjectsOf(tally.spread);
  const dots = { r: 3, fill: "var(--accent)", fillOpacity: 0.6, title: ({ i }: { i: number }) => study?.subjects[i] };
  const label = `The scores of ${count(subjects.length, "subject")}, whose mean is ${amount(tally.value)}`;
  return plot(label, (width) => {
    if (study?.numbers) {
      const marks = [Plot.dot(subjects, { ...dots, x: ({ i }) => study.numbers?.[i], y: "value" })];
      return { ...frame(width, "each subject's number", "score (nats)"), marks };
    }
    const [x1 = tally.value, x2 = tally.value] = tally.spread?.interval ?? [];
    return {
      ...frame(width, "score (nats)", ""),
      height: 120,
      marginLeft: 14,
      y: { axis: null, domain: [-1.3, 0.7] },
      marks: [
        Plot.ruleX([0], { stroke: "var(--edge)" }),
        Plot.dot(subjects, { ...dots, x: "value", y: ({ i }) => scatter(i) }),
        Plot.ruleY([-0.95], { x1, x2, stroke: "var(--ink)", strokeWidth: 2 }),
        Plot.dot([tally.value], { x: Plot.identity, y: -0.95, r: 4, fill: "var(--ink)" }),
      ],
    };
  });
}

export function tallyEvidence(result: Result, tally: Tally): TemplateResult {
  const interval = intervalText(tally.spread?.interval);
  const scores =
    tally.correlation === undefined
      ? "Each dot is a subject's score, whether or not that subject shows the link alone. Below them are their mean and its 95% interval"
      : "Each dot is a subject. The correlation's 95% interval is";
  const binomial = `A binomial test, with a chance of ${result.settings.chance} that one subject shows a false link. The mean among those who show it is ${amount(tally.value)} nats.`;
  return html`${figures([
    tally.spread && [result.settings.baseline ? "Change from baseline" : "Mean score", amount(tally.value)],
    tally.correlation !== undefined && ["Spearman's ρ", tally.correlation.toFixed(2)],
    [tally.spread ? "Shown alone by" : "Subjects", `${tally.count} of ${tally.subjects}`],
    ["p", probability(tally.p)],
    tally.count > 0 && ["Median lag", lagText(result, tally.lag)],
  ])}
    ${doubtNotes(result, tally.doubts)} ${tally.spread ? subjectsPlot(result, tally) : nothing}
    <p class="hint">${tally.spread ? `${scores}: ${interval || "unknown"}.` : binomial} Corrected over links, q = ${probability(tally.q)}.</p>`;
}

/** Each link's value in the two conditions, joined by a line, among the subjects' own. */
export function differences(result: Result, unsorted: readonly Difference[]): TemplateResult {
  const all = byP(unsorted);
  const passed = all.filter((test) => test.significant).length;
  const headline = `${passed > 0 ? count(passed, "significant difference") : "No significant difference"} in ${count(all.length, "test")}`;
  const heading = html`<p class="headline" role="status">${headline}</p>${result.verdict ? html`<p class="finding">${result.verdict}</p>` : nothing}`;
  if (all.length === 0) return heading;
  const [first, second] = result.study?.conditions ?? [];
  const [a, b, unit] = [first?.name ?? "A", second?.name ?? "B", unitOf(result)];
  const rows = all.slice(0, mostRows);
  const spread = rows.some((test) => test.spread);
  const y = (_: Difference, i: number) => i;
  const side = (x: "a" | "b", symbol: "circle" | "square", colour: string) => {
    const own = rows.flatMap((test, row) =>
      subjectsOf(test.spread)
        .filter(({ i }) => i < (first?.subjects ?? 0) === (x === "a"))
        .map(({ value, i }) => [value, row + (x === "a" ? -0.27 : 0.27) + 0.16 * scatter(i)]),
    );
    return [
      Plot.dot(own, { r: 1.8, fill: colour, fillOpacity: 0.55 }),
      Plot.dot(rows, {
        x,
        y,
        symbol,
        r: 4.5,
        stroke: colour,
        fill: (test) => (test.significant ? colour : "var(--panel)"),
      }),
      Plot.text([x === "a" ? `● ${a}` : `■ ${b}`], {
        frameAnchor: x === "a" ? "top-left" : "top-right",
        dy: -18,
        fill: colour,
        fontWeight: 600,
      }),
    ];
  };
  const figure = plot(headline, (width) => {
    const short = shortNames(result.processes, width < 500 ? 7 : 20);
    const names = rows.map((test) => nameOf(result, test, short));
    return {
      height: (spread ? 40 : 26) * rows.length + 62,
      marginTop: 24,
      marginBottom: 36,
      marginLeft: Math.min(0.65 * width, 16 + 6.5 * Math.max(...names.map((name) => name.length))),
      x: { label: unit, labelArrow: false, zero: true, inset: 10, ticks: Math.max(2, width / 160) },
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
        side("a", "circle", "var(--accent)"),
        side("b", "square", "var(--alert)"),
      ],
    };
  });
  return html`${heading}<div class="stage">${figure}</div>
    <p class="hint">${first ? nothing : "A is the first condition and B the second."} Filled marks differ significantly.
      ${spread ? "Small dots are subjects." : nothing} ${unit === "nats" ? meanings.nats : nothing}
      ${all.length > mostRows ? `The figure has the ${mostRows} tests with the least p.` : nothing}</p>
    ${tests(result, all, { [`In ${a}`]: (test) => amount(test.a), [`In ${b}`]: (test) => amount(test.b), [`${a} − ${b}`]: (test) => amount(test.difference) })}`;
}
