import type { Edge as Found, Result, TimeWindow, TrueLink } from "../result.ts";
import { amount, probability } from "../words.ts";
import { lagScale } from "./clock.ts";
import { doubtName } from "./facts.ts";

/** One of a result's edges, or a true link, which has no p. */
export interface Edge extends Found {
  /** Beside a known network: found but not true, or true but not found. */
  wrong?: "false" | "missed";
}

export type Ends = Pick<Edge, "source" | "target">;

export function keyOf({ source, target }: Ends): string {
  return JSON.stringify([source, target]);
}

export const isDoubted = (edge: Pick<Edge, "doubts">): boolean => Boolean(edge.doubts?.length);

/** The edges of a window, as the views show them. */
export function edgesOf(result: Result, window?: TimeWindow): Edge[] {
  const inWindow = (edge: Edge) => (edge.start ?? 0) === (window?.start ?? 0) && edge.end === window?.end;
  const edges: Edge[] = result.edges?.filter(inWindow) ?? drafts(result, window);
  // The lags of spike trains count intervals, and their raw values are biased.
  if (result.analysis !== "spikes") return edges;
  return edges.map(({ lag: _, ...edge }) => ({ ...edge, value: edge.corrected ?? edge.value }));
}

/** A run that has not ended has no edges yet, only its finished units' candidates. */
function drafts(result: Result, window?: TimeWindow): Edge[] {
  const couplings = result.pairs?.flatMap((pair) => [pair.forward, pair.backward]);
  return couplings?.filter((coupling) => coupling.significant) ?? (window ?? result).links ?? [];
}

/** The sure before the doubted, and then the strong before the weak. */
export function byStanding(a: Edge, b: Edge): number {
  return Number(isDoubted(a)) - Number(isDoubted(b)) || Math.abs(b.value) - Math.abs(a.value);
}

/** These two read on the light and the dark ground alike. */
export const [sameTimeColour, loweringColour] = ["#00966d", "#c2569b"];

/** How a found edge is drawn, and the words and class for that in a key. */
export function lookOf(edge: Edge): { colour: string; dashes?: string; kind: string; words: string } {
  if (isDoubted(edge)) return { colour: "var(--muted)", dashes: "3 4", kind: "doubted", words: "doubted" };
  if (edge.wrong === "false") return { colour: "var(--alert)", dashes: "6 4", kind: "false", words: "false link" };
  if (edge.undirected) return { colour: sameTimeColour, kind: "same-time", words: "same time, no direction" };
  const colour = "var(--accent)";
  if (edge.indirect) return { colour, dashes: "2 3", kind: "indirect", words: "perhaps indirect" };
  if (edge.unreliable)
    return { colour, dashes: "2 3", kind: "indirect", words: "too synchronised or broadband to judge" };
  if (edge.value < 0 && edge.corrected === undefined)
    return { colour: loweringColour, kind: "lowers", words: "negative" };
  if (edge.sign === -1) return { colour: loweringColour, kind: "lowers", words: "lowers its target" };
  return { colour, kind: "sure", words: "" };
}

/**
 * Marks what was found wrongly, and what was missed. A link that acts for part of a trial fades in
 * and out, so it is never called false, and missed only in a window that it covers.
 */
export function compare(
  found: readonly Edge[],
  links: readonly TrueLink[],
  window?: TimeWindow,
): { found: Edge[]; known: Edge[] } {
  const [real, seen] = [new Set(links.map(keyOf)), new Set(found.map(keyOf))];
  const overlaps = ({ start = 0, end = Infinity }: TrueLink) => !window || (start < window.end && window.start < end);
  const covers = ({ start = 0, end = Infinity }: TrueLink) => !window || (start <= window.start && window.end <= end);
  const acting = new Map(links.filter(overlaps).map((link) => [keyOf(link), link]));
  return {
    found: found.map((edge) => (real.has(keyOf(edge)) ? edge : { ...edge, wrong: "false" })),
    known: [...acting].map(([key, link]) => ({
      source: link.source,
      target: link.target,
      value: Math.abs(link.weight),
      ...(link.lag > 0 && { lag: link.lag }),
      ...(!seen.has(key) && covers(link) && { wrong: "missed" }),
    })),
  };
}

/** The number on each edge, and a sentence that says what it is. */
export function marksOf(result: Result, edges: readonly Edge[]): { mark: (edge: Edge) => string; marks: string } {
  const { unit, span } = lagScale(result);
  const brief = (value: number) => String(Number(value.toPrecision(Math.abs(value) < 1000 ? 3 : 6)));
  const latencies = edges.some((edge) => edge.latency !== undefined)
    ? "Numbers are latencies, in the data's unit of time."
    : "";
  return {
    mark: ({ lag, latency }) => (lag !== undefined ? brief(span(lag)) : latency !== undefined ? brief(latency) : ""),
    marks: edges.some((edge) => edge.lag !== undefined) ? `Numbers are lags, in ${unit}.` : latencies,
  };
}

export function unitOf(result: Result): string {
  if (result.analysis === "spikes") return "nats per unit of time";
  if (result.analysis === "compare" && result.data.samples === 0) return "extra spikes per source spike";
  return result.settings.method === "ema" ? "radians" : "nats";
}

export function describe(edge: Edge): string {
  return [
    `${edge.source} ${edge.undirected ? "with" : "to"} ${edge.target}`,
    edge.lag !== undefined && `lag ${edge.lag}`,
    edge.p !== undefined && `value ${amount(edge.value)}, p ${probability(edge.p)}`,
    isDoubted(edge) && `doubted: ${edge.doubts?.map(doubtName).join(" and ")}`,
    edge.sign === -1 && "lowers its target",
    edge.wrong,
    edge.indirect && "perhaps indirect",
  ]
    .filter(Boolean)
    .join(", ");
}
