import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { Ends } from "./edges.ts";

/** A position, with both coordinates from -1 to 1. */
export interface Point {
  x: number;
  y: number;
}

/** Up to this many processes stand on a circle, where they stay put as links come and go. */
export const fewNodes = 12;

export function layOut(names: readonly string[], edges: readonly Ends[]): Map<string, Point> {
  const few = names.length <= fewNodes;
  const first = names.length === 2 ? Math.PI : -Math.PI / 2;
  const nodes = names.map((name, i) => {
    const angle = first + (2 * Math.PI * i) / names.length;
    return { name, x: 200 * Math.cos(angle), y: 200 * Math.sin(angle) };
  });
  if (!few) {
    const links = edges
      .map(({ source, target }) => ({ source: names.indexOf(source), target: names.indexOf(target) }))
      .filter(({ source, target }) => source >= 0 && target >= 0);
    forceSimulation(nodes)
      .force("link", forceLink(links).distance(50))
      .force("charge", forceManyBody().strength(-160))
      .force("apart", forceCollide(22))
      .force("x", forceX().strength(0.12))
      .force("y", forceY().strength(0.12))
      .stop()
      .tick(nodes.length > 300 ? 60 : 240);
  }
  const fit = (values: number[]) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return (value: number) => (high - low < 1e-6 ? 0 : (2 * (value - low)) / (high - low) - 1);
  };
  const [x, y] = [fit(nodes.map((node) => node.x)), fit(nodes.map((node) => node.y))];
  return new Map(nodes.map((node) => [node.name, { x: x(node.x), y: y(node.y) }]));
}
