import type { Result, TimeWindow, TrueLink } from "../result.ts";
import { amount, probability } from "../words.ts";

/** A link of any analysis, as the graph, the matrix and the table show it. */
export interface Edge {
  source: string;
  target: string;
  value: number;
  /** Absent from a true link. */
  p?: number;
  /** In samples, where the analysis has lags. */
  lag?: number;
  /** Beside a known network: found but not true, or true but not found. */
  wrong?: "false" | "missed";
  /** Other links could account for it. */
  indirect?: string;
}

export type Ends = Pick<Edge, "source" | "target">;

export function keyOf({ source, target }: Ends): string {
  return JSON.stringify([source, target]);
}

export function edgesOf(result: Result, window?: TimeWindow): Edge[] {
  if (result.pairs) {
    return result.pairs.flatMap((pair) => [pair.forward, pair.backward]).filter((coupling) => coupling.significant);
  }
  return ((window ?? result).links ?? []).map(({ source, target, value, corrected, p, lag, indirect }) => ({
    source,
    target,
    value: corrected ?? value,
    p,
    ...(result.analysis !== "spikes" && { lag }),
    ...(indirect && { indirect }),
  }));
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

export function unitOf(result: Result): string {
  if (result.analysis === "spikes") return "nats per unit of time";
  return result.settings.method === "ema" ? "radians" : "nats";
}

export function describe(edge: Edge): string {
  return [
    `${edge.source} to ${edge.target}`,
    edge.lag !== undefined && `lag ${edge.lag}`,
    edge.p !== undefined && `value ${amount(edge.value)}, p ${probability(edge.p)}`,
    edge.wrong,
    edge.indirect && "perhaps indirect",
  ]
    .filter(Boolean)
    .join(", ");
}
