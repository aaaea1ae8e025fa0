// The geometry of a graph's links.
import type { Point } from "./layout.ts";

export interface Arrow {
  line: string;
  head: string;
  /** The point at a share of the way along it. */
  at(share: number): Point;
}

/** An arrow between two nodes. Its middle bows aside by at most `bow` pixels. Without direction it has no head. */
export function arrow(from: Point, to: Point, radius: number, thickness: number, bow: number, directed = true): Arrow {
  const bend = Math.min(0.16, (2 * bow) / (Math.hypot(to.x - from.x, to.y - from.y) || 1));
  const control = { x: (from.x + to.x) / 2 + (to.y - from.y) * bend, y: (from.y + to.y) / 2 - (to.x - from.x) * bend };
  const toward = (p: Point, distance: number, aside = 0): Point => {
    const length = Math.hypot(control.x - p.x, control.y - p.y) || 1;
    const [ux, uy] = [(control.x - p.x) / length, (control.y - p.y) / length];
    return { x: p.x + ux * distance - uy * aside, y: p.y + uy * distance + ux * aside };
  };
  const text = ({ x, y }: Point) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  const [tip, base, wing] = [radius + 3, radius + 7 + 2.4 * thickness, 2 + 1.2 * thickness];
  const [start, end] = [toward(from, tip), toward(to, directed ? base - 1 : tip)];
  const along = (axis: keyof Point, t: number) =>
    (1 - t) ** 2 * start[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * end[axis];
  return {
    line: `M${text(start)}Q${text(control)} ${text(end)}`,
    head: directed ? `M${text(toward(to, tip))}L${text(toward(to, base, wing))}L${text(toward(to, base, -wing))}Z` : "",
    at: (t) => ({ x: along("x", t), y: along("y", t) }),
  };
}

/** A place for each arrow's label: near its middle, and clear of the other arrows where that can be. */
export function labelPlaces(arrows: readonly Arrow[]): Point[] {
  const enough = 18;
  const trails = arrows.map((one) => Array.from({ length: 31 }, (_, i) => one.at(i / 30)));
  return arrows.map((one, i) => {
    const others = trails.filter((_, j) => j !== i).flat();
    const room = (p: Point) => others.reduce((least, q) => Math.min(least, Math.hypot(p.x - q.x, p.y - q.y)), enough);
    return [0.45, 0.35, 0.6, 0.25, 0.7, 0.15].map(one.at).reduce((best, p) => (room(p) > room(best) ? p : best));
  });
}
