import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import type { Position } from "../result.ts";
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

/** Leaves the places as they are if no two lie within `room` of each other, and otherwise sets them in staggered rows. */
export function spread(places: Map<string, Point>, room: Point): Map<string, Point> {
  const nodes = [...places].sort(([, a], [, b]) => a.y - b.y);
  const clash = (a: Point, b: Point) => Math.abs(a.x - b.x) < room.x && Math.abs(a.y - b.y) < room.y;
  if (!nodes.some(([, a], i) => nodes.slice(0, i).some(([, b]) => clash(a, b)))) return places;
  const across = Math.max(2, Math.min(Math.floor(2 / room.x), Math.ceil(Math.sqrt((nodes.length * room.y) / room.x))));
  const rows = Math.ceil(nodes.length / across);
  return new Map(
    Array.from({ length: rows }, (_, row) =>
      nodes
        .slice(row * across, (row + 1) * across)
        .sort(([, a], [, b]) => a.x - b.x)
        .map(([name], i): [string, Point] => [
          name,
          { x: (2 * i + (row % 2)) / (across - 0.5) - 1, y: (2 * row) / Math.max(1, rows - 1) - 1 },
        ]),
    ).flat(),
  );
}

/** Moves a place that would hide an earlier one, as a region's middle may, to the nearest free spot. */
function parted(names: readonly string[], positions: Record<string, Position>): Map<string, Point> {
  const least = Math.min(0.15, 0.85 / Math.sqrt(names.length));
  const moved = new Map<string, Point>();
  const bounded = (value = 0) => Math.min(Math.max(value, -10), 10);
  for (const name of names.filter((one) => Object.hasOwn(positions, one))) {
    const own = { x: bounded(positions[name]?.x), y: bounded(positions[name]?.y) };
    let at = own;
    for (let turn = 1; [...moved.values()].some(({ x, y }) => Math.hypot(x - at.x, y - at.y) < least); turn++) {
      const far = 0.4 * least * Math.sqrt(turn);
      at = { x: own.x + far * Math.cos(2.4 * turn), y: own.y + far * Math.sin(2.4 * turn) };
    }
    moved.set(name, at);
  }
  return moved;
}

/** Sensors as seen from above, with the radius of the head's outline. Those without a position stand along the foot. */
export function onHead(
  names: readonly string[],
  positions: Record<string, Position>,
): { places: Map<string, Point>; radius: number } {
  const known = parted(names, positions);
  const homeless = names.filter((name) => !known.has(name));
  const reach = Math.max(1.12, ...[...known.values()].flatMap(({ x, y }) => [Math.abs(x), Math.abs(y)]));
  const radius = (homeless.length > 0 ? 0.88 : 1) / reach;
  const place = (name: string): Point => {
    const at = known.get(name);
    return at
      ? { x: at.x * radius, y: -at.y * radius }
      : { x: (2 * homeless.indexOf(name) + 1) / homeless.length - 1, y: 1.02 };
  };
  return { places: new Map(names.map((name) => [name, place(name)])), radius };
}
