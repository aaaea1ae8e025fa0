// Links through an experiment: maps of time × delay, and one pair's curve in one window.
import * as Plot from "@observablehq/plot";
import { html, nothing, svg, type TemplateResult } from "lit";
import type { Link, Result, Scan, TimeWindow, TrueLink } from "../result.ts";
import { amount, count, probability, short } from "../words.ts";
import { lagScale, lagText, timeScale } from "./clock.ts";
import { isDoubted, keyOf } from "./edges.ts";
import { figures, meanings, originOfP, qualities } from "./facts.ts";
import { band, frame, heading, plot } from "./plot.ts";
import { effectView } from "./shapes.ts";

/** Each pair's scans, the pairs with the most sure links first, and then those with the most doubted ones. */
export function scansByPair(windows: readonly TimeWindow[]): [key: string, scans: Scan[]][] {
  const pairs = new Map<string, Scan[]>();
  for (const scan of windows.flatMap((window) => window.scans ?? [])) {
    if (!pairs.get(keyOf(scan))?.push(scan)) pairs.set(keyOf(scan), [scan]);
  }
  const passes = (scans: Scan[]) => scans.filter((scan) => scan.significant).length;
  const sure = new Map<string, number>();
  for (const link of windows.flatMap(({ links }) => links)) {
    if (!isDoubted(link)) sure.set(keyOf(link), (sure.get(keyOf(link)) ?? 0) + 1);
  }
  return [...pairs].sort(([i, a], [j, b]) => (sure.get(j) ?? 0) - (sure.get(i) ?? 0) || passes(b) - passes(a));
}

export interface MapsSpec {
  result: Result;
  /** The scans of each pair to draw. */
  pairs: readonly (readonly Scan[])[];
  truth: readonly TrueLink[];
  window: TimeWindow;
  onPick: (scan: Scan) => void;
}

/** The estimator's bias differs between delays, so a map shows the excess over the surrogates' median. */
const excess = (scan: Scan, i: number): number => (scan.values[i] ?? 0) - (scan.middle[i] ?? 0);

/** The source's state is more than one sample. */
const hasState = (scan: Scan): boolean => scan.single.some((value, i) => value !== scan.values[i]);

export function maps(spec: MapsSpec): TemplateResult {
  const largest = (scan: Scan) =>
    Math.max(...scan.delays.map((_, i) => excess(scan, i)), scan.threshold - Math.min(...scan.middle));
  const most = spec.pairs.flat().reduce((top, scan) => Math.max(top, largest(scan)), 1e-9);
  const { apply: colour } = Plot.scale({
    color: { type: "linear", scheme: "cividis", domain: [0, most], clamp: true },
  });
  return html`<div class="maps">${spec.pairs.map((scans) => map(spec, scans, colour))}</div>
    <svg width="290" height="16" font-size="11.5" fill="var(--muted)" role="img" aria-label="Colours run from 0 to ${amount(most)} nats">
      <text y="12">0</text>
      ${Array.from({ length: 16 }, (_, i) => svg`<rect x=${12 + 5 * i} y="2" width="5.5" height="11" fill=${colour((most * i) / 15)} />`)}
      <text x="99" y="12">${amount(most)} nats above the null</text>
    </svg>
    <p class="hint">A dot marks the delay of a significant link${spec.truth.length > 0 ? ", and a dashed line the true one" : ""}.
      ${spec.result.edges?.some(isDoubted) ? "A cross marks a doubted link." : nothing}
      ${spec.pairs.flat().some(hasState) ? "The source's state spans several samples, so shorter delays can hold the true one too." : nothing}
      Click a map to choose a window.</p>`;
}

function map(
  { result, truth, window, onPick }: MapsSpec,
  scans: readonly Scan[],
  colour: (value: number) => string,
): TemplateResult | typeof nothing {
  const [first] = scans;
  if (!first) return nothing;
  const [{ unit, at: time }, { unit: delayUnit, span: delay }] = [timeScale(result), lagScale(result)];
  const centre = (scan: Scan) => time((scan.start + scan.end) / 2);
  // Windows that overlap meet halfway between their centres.
  const columns = scans
    .toSorted((a, b) => centre(a) - centre(b))
    .map((scan, i, all) => {
      const [before, after] = [all[i - 1], all[i + 1]];
      const x1 = Math.max(time(scan.start), before ? (centre(before) + centre(scan)) / 2 : -Infinity);
      return { scan, x1, x2: Math.min(time(scan.end), after ? (centre(after) + centre(scan)) / 2 : Infinity) };
    });
  const half = ((first.delays[1] ?? Number.NaN) - (first.delays[0] ?? 0) || 1) / 2;
  const cells = columns.flatMap(({ scan, x1, x2 }) =>
    scan.delays.map((lag, i) => ({
      x1,
      x2,
      y1: delay(lag - half),
      y2: delay(lag + half),
      fill: colour(excess(scan, i)),
    })),
  );
  const [left, right] = [columns[0]?.x1 ?? 0, columns.at(-1)?.x2 ?? 0];
  const real = truth
    .filter((link) => keyOf(link) === keyOf(first))
    .map(({ start = 0, end = Infinity, lag }) => ({
      x1: Math.max(left, time(start)),
      x2: Math.min(right, time(end)),
      y: delay(lag),
    }))
    .filter(({ x1, x2 }) => x1 < x2);
  const passed = scans.filter((scan) => scan.significant);
  const doubts = (result.edges ?? []).filter((edge) => keyOf(edge) === keyOf(first) && isDoubted(edge));
  const doubted = (scan: Scan) => doubts.some(({ start = 0, end }) => start === scan.start && end === scan.end);
  const atDelay = { x: centre, y: (scan: Scan) => delay(scan.lag) };
  const title = `${first.source} → ${first.target}`;
  const pick = (x: number) =>
    onPick(scans.reduce((a, b) => (Math.abs(centre(b) - x) < Math.abs(centre(a) - x) ? b : a)));
  const span = { x1: "x1", x2: "x2" };
  const draw = (width: number): Plot.PlotOptions => ({
    height: 202,
    marginTop: 36,
    marginRight: 14,
    marginBottom: 36,
    marginLeft: 44,
    x: { label: `time (${unit})`, labelArrow: false, ticks: width / 80 },
    y: {
      label: `delay (${delayUnit})`,
      labelAnchor: "center",
      labelArrow: false,
      ticks: Math.min(5, first.delays.length),
      tickFormat: short,
    },
    color: { type: "identity" },
    marks: [
      Plot.rect(cells, { ...span, y1: "y1", y2: "y2", fill: "fill", shapeRendering: "crispEdges" }),
      Plot.ruleY(real, { ...span, y: "y", stroke: "#e2480c", strokeWidth: 2, strokeDasharray: "5 4" }),
      Plot.dot(
        passed.filter((scan) => !doubted(scan)),
        { ...atDelay, r: 3.5, fill: "#fff", stroke: "#000", strokeWidth: 1 },
      ),
      Plot.dot(passed.filter(doubted), { ...atDelay, r: 4, symbol: "times", stroke: "#000", strokeWidth: 4 }),
      Plot.dot(passed.filter(doubted), { ...atDelay, r: 4, symbol: "times", stroke: "#fff" }),
      Plot.rect(
        columns.filter(({ scan }) => scan.start === window.start && scan.end === window.end),
        { ...span, stroke: "#8fd0ff", strokeWidth: 2, insetTop: 1, insetBottom: 1 },
      ),
      heading(title, width),
    ],
  });
  return plot(
    `${title} by time and delay: significant in ${passed.length} of ${count(scans.length, "window")}`,
    draw,
    pick,
  );
}

export function scanEvidence(result: Result, scan: Scan, link: Link | undefined): TemplateResult {
  const { unit, span: delay } = lagScale(result);
  const x = scan.delays.map(delay);
  const label = `Transfer entropy by delay, at most ${amount(scan.value)}, against a threshold of ${amount(scan.threshold)}`;
  const kind = link?.indirect === "cascade" ? "a cascade through" : "a common drive from";
  return html`${figures([
    ["Nats", amount(scan.value)],
    ["p", probability(scan.p)],
    ["Delay", lagText(result, scan.lag)],
  ])}
    ${link ? qualities(result, link) : nothing}
    ${plot(label, (width) => ({
      ...frame(width, `delay (${unit})`, "nats"),
      marks: [
        band(x, scan.low, scan.high),
        Plot.ruleY([scan.threshold], { stroke: "var(--muted)", strokeDasharray: "4 3" }),
        hasState(scan) ? Plot.line(x, { x, y: scan.single, stroke: "var(--alert)", strokeWidth: 1.5 }) : null,
        Plot.line(x, { x, y: scan.values, stroke: "var(--accent)", strokeWidth: 2 }),
        Plot.dot(x, { x, y: scan.values, r: 2.5, fill: "var(--accent)" }),
      ],
    }))}
    <p class="hint">
      The band holds 95% of ${scan.p_from === "analytic" ? `the analytic null, on ${scan.trials} trials` : `${scan.surrogates} surrogates, made from ${scan.trials} trials`}, and the dashed line is the threshold for the
      best of all delays. Each value is conditioned on the past of ${scan.target}.
      ${hasState(scan) ? "The thin orange curve takes one sample of the source, and its peak gives the delay." : nothing}
      ${scan.p_from === "analytic" ? nothing : originOfP(scan.p_from)} ${scan.q ? `Over pairs and windows q = ${probability(scan.q)}; ${meanings.q}` : nothing}
    </p>
    ${link ? effectView(result, link, scan.effect) : nothing}
    ${link?.indirect ? html`<p class="message warning">It may be indirect: its delay fits ${kind} ${link.via?.join(", ")}.</p>` : nothing}`;
}
