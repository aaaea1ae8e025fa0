// Each pair's score through the windows of a recording.
import * as Plot from "@observablehq/plot";
import { html, type TemplateResult } from "lit";
import type { Result, TimeWindow } from "../result.ts";
import { count } from "../words.ts";
import { timeScale } from "./clock.ts";
import { type Edge, type Ends, edgesOf, isDoubted, keyOf } from "./edges.ts";
import { frame, heading, plot } from "./plot.ts";

interface Moment extends Ends {
  window: TimeWindow;
  value: number;
  /** Its link in that window, if it has one. */
  edge: Edge | undefined;
}

/** Each pair's scores, or its means over subjects. The pairs with the most sure links come first. */
export function courses(result: Result): Moment[][] {
  const pairs = new Map<string, Moment[]>();
  for (const window of result.windows ?? []) {
    const edges = new Map(edgesOf(result, window).map((edge) => [keyOf(edge), edge]));
    const scores = (window.targets ?? []).flatMap(({ name, scores = [] }) =>
      scores.map((score) => ({ ...score, target: name })),
    );
    const means = (result.tallies ?? []).filter(
      (tally) => tally.spread && (tally.start ?? 0) === window.start && tally.end === window.end,
    );
    for (const { source, target, value } of [...scores, ...means]) {
      const key = keyOf({ source, target });
      const moment = { source, target, window, value, edge: edges.get(key) };
      if (!pairs.get(key)?.push(moment)) pairs.set(key, [moment]);
    }
  }
  const weight = (moments: Moment[]) =>
    moments.reduce((sum, { edge, value }) => sum + (edge ? (isDoubted(edge) ? 1e3 : 1e6) : value), 0);
  return [...pairs.values()].sort((a, b) => weight(b) - weight(a));
}

export interface CoursesSpec {
  result: Result;
  pairs: readonly Moment[][];
  window: TimeWindow;
  onPick: (pair: Ends, window: TimeWindow) => void;
}

export function coursePlots({ result, pairs, window, onPick }: CoursesSpec): TemplateResult {
  const { unit, at } = timeScale(result);
  const x = ({ window: { start, end } }: Moment) => at((start + end) / 2);
  const values = pairs.flat().map(({ value }) => value);
  const domain = [values.reduce((a, b) => Math.min(a, b), 0), values.reduce((a, b) => Math.max(a, b), 1e-9)];
  const one = (moments: Moment[]) => {
    const title = `${moments[0]?.source} → ${moments[0]?.target}`;
    const linked = moments.filter(({ edge }) => edge);
    const [sure, doubted] = [false, true].map((kind) => linked.filter(({ edge }) => edge && isDoubted(edge) === kind));
    const pick = (time: number) => {
      const nearest = moments.reduce((a, b) => (Math.abs(x(b) - time) < Math.abs(x(a) - time) ? b : a));
      onPick(nearest, nearest.window);
    };
    const draw = (width: number): Plot.PlotOptions => {
      const options = frame(width, `middle of the window (${unit})`, "score (nats)", true);
      return {
        ...options,
        y: { ...options.y, domain },
        marks: [
          Plot.ruleX(
            moments.filter((moment) => moment.window === window),
            { x, stroke: "var(--tint)", strokeWidth: 10 },
          ),
          Plot.ruleY([0], { stroke: "var(--edge)" }),
          Plot.line(moments, { x, y: "value", stroke: "var(--accent)", strokeWidth: 1.5 }),
          Plot.dot(sure, { x, y: "value", r: 3.5, fill: "var(--accent)" }),
          Plot.dot(doubted, { x, y: "value", r: 4, symbol: "times", stroke: "var(--muted)" }),
          heading(title, width),
        ],
      };
    };
    return plot(`${title} over time: a link in ${linked.length} of ${count(moments.length, "window")}`, draw, pick);
  };
  return html`<div class="maps">${pairs.map(one)}</div>
    <p class="hint">A score is what the source tells of the target, less what an unrelated source would seem to. Dots mark significant links${
      result.edges?.some(isDoubted) ? ", and crosses doubted ones" : ""
    }. Click a curve to choose a window.</p>`;
}
