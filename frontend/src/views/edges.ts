import type { Result, TrueLink } from "../result.ts";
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
}

export type Ends = Pick<Edge, "source" | "target">;

export function keyOf({ source, target }: Ends): string {
  return JSON.stringify([source, target]);
}

export function edgesOf(result: Result): Edge[] {
  if (result.pairs) {
    return result.pairs.flatMap((pair) => [pair.forward, pair.backward]).filter((coupling) => coupling.significant);
  }
  return (result.links ?? []).map(({ source, target, value, p, lag }) => ({
    source,
    target,
    value,
    p,
    ...(result.analysis !== "spikes" && { lag }),
  }));
}

/** Marks what was found wrongly, and what was missed. */
export function compare(found: readonly Edge[], links: readonly TrueLink[]): { found: Edge[]; truth: Edge[] } {
  const truth = new Map(links.map((link) => [keyOf(link), link]));
  const keys = new Set(found.map(keyOf));
  return {
    found: found.map((edge) => (truth.has(keyOf(edge)) ? edge : { ...edge, wrong: "false" })),
    truth: [...truth].map(([key, { source, target, weight, lag }]) => ({
      source,
      target,
      value: Math.abs(weight),
      ...(lag > 0 && { lag }),
      ...(!keys.has(key) && { wrong: "missed" }),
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
  ]
    .filter(Boolean)
    .join(", ");
}
