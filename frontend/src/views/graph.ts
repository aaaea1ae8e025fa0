import { drag } from "d3-drag";
import { select } from "d3-selection";
import { zoom, zoomIdentity } from "d3-zoom";
import { html, nothing, type PropertyValues, svg, type TemplateResult } from "lit";
import type { Dependence, Position } from "../result.ts";
import { amount, count } from "../words.ts";
import { type Arrow, arrow, labelPlaces } from "./arrow.ts";
import { byStanding, describe, type Edge, type Ends, isDoubted, keyOf, lookOf, sameTimeColour } from "./edges.ts";
import { fewNodes, layOut, onHead, type Point, spread } from "./layout.ts";
import { lines, shortNames } from "./names.ts";
import { define, onActivate, SizedView } from "./view.ts";

export interface GraphSpec {
  label: string;
  /** The label is also drawn. */
  titled: boolean;
  names: readonly string[];
  edges: readonly Edge[];
  /** Pairs that depend on each other at the same time. */
  ties?: readonly Dependence[];
  /** With these for most names, the nodes stand on a head. */
  positions?: Record<string, Position> | undefined;
  /** The number to write on an edge. */
  mark: (edge: Edge) => string;
  /** The links that place the nodes, so that two graphs can share a layout. */
  skeleton: readonly Ends[];
  height: number;
  selected?: string | undefined;
  onSelect?: (edge: Edge) => void;
}

/** Past this many links their lags go unlabelled, and the keyboard reaches them through the table. */
export const manyEdges = 40;
/** A name takes up to three lines of this many characters. */
const lineLength = 16;

class GraphView extends SizedView {
  static override properties = { spec: { attribute: false }, pointed: { state: true } };
  declare spec: GraphSpec;
  /** The process under the pointer. */
  declare pointed: string | undefined;
  #places = new Map<string, Point>();
  #labels = new Map<string, string[]>();
  /** The radius of the head's outline, as a share of the figure's, or 0 without a head. */
  #head = 0;
  #placedFor = "";
  #view = zoomIdentity;

  get #few(): boolean {
    return this.spec.names.length <= fewNodes;
  }

  get #onHead(): boolean {
    const { names, positions = {} } = this.spec;
    return 2 * names.filter((name) => Object.hasOwn(positions, name)).length > names.length;
  }

  /** Short names fit inside their nodes. */
  get #inside(): boolean {
    const { names } = this.spec;
    return (this.#few || (this.#onHead && names.length <= 70)) && names.every((name) => name.length <= 4);
  }

  get #radius(): number {
    if (!this.#inside) return this.#few ? 10 : 5;
    if (this.#onHead) return Math.min(14, (0.55 * this.#size.rx) / Math.sqrt(this.spec.names.length));
    return this.width < 300 ? 16 : 20;
  }

  get #fontSize(): number {
    if (this.#onHead)
      return this.#inside ? Math.min(0.72, 2.6 / this.#extent.x) * this.#radius : this.spec.names.length > 70 ? 7 : 10;
    return this.#few ? 13 : this.spec.names.length > 150 ? 8 : 10;
  }

  /** What the largest name takes, in characters across and lines down. */
  get #extent(): Point {
    const all = [...this.#labels.values()];
    return { x: Math.max(...all.flat().map((line) => line.length)), y: Math.max(...all.map((label) => label.length)) };
  }

  /** The pixels that a node needs, with its name. */
  get #room(): Point {
    const { x, y } = this.#extent;
    return { x: Math.max(24, 0.62 * this.#fontSize * x + 6), y: 1.15 * this.#fontSize * y + 18 };
  }

  get #size(): { height: number; rx: number; ry: number } {
    const { names, height: wanted } = this.spec;
    if (this.#onHead) {
      const height = Math.min(this.width, Math.max(wanted, 100 * Math.sqrt(names.length)));
      return { height, rx: height / 2 - 24, ry: height / 2 - 24 };
    }
    const room = this.#room;
    const further = this.#inside ? 0 : 15 * (this.#extent.y - 1);
    const rx = this.width / 2 - Math.max(this.#inside || !this.#few ? 28 : 52, this.#inside ? 0 : room.x / 2);
    // A large graph grows until every name has room.
    const needed = this.#few
      ? 0
      : 1.3 * room.y * Math.ceil(names.length / Math.max(2, Math.floor((2 * rx) / room.x))) + 60;
    const usual = names.length === 2 ? 130 : Math.min(this.#few ? wanted : wanted * 1.5, this.width * 1.15);
    const height = Math.max(usual, needed) + 2 * further;
    const ry = height / 2 - 30 - further;
    const widest = names.length === 2 ? 130 : this.#few && room.x < 60 ? ry * 1.3 : rx;
    return { height, ry, rx: Math.max(20, Math.min(rx, widest)) };
  }

  protected override willUpdate(): void {
    const { names, skeleton, positions = {} } = this.spec;
    const key = JSON.stringify([names, positions, this.#few || this.#onHead || [this.width, skeleton.map(keyOf)]]);
    if (key === this.#placedFor) return;
    this.#placedFor = key;
    this.#labels = new Map(
      [...shortNames(names, 3 * lineLength)].map(([name, text]) => [name, lines(text, lineLength)]),
    );
    if (this.#onHead) {
      ({ places: this.#places, radius: this.#head } = onHead(names, positions));
      return;
    }
    const [{ rx, ry }, room, places] = [this.#size, this.#room, layOut(names, skeleton)];
    this.#places = this.#few ? places : spread(places, { x: room.x / rx, y: room.y / ry });
    this.#head = 0;
  }

  /** Gives the pixel of a node by its name. */
  #locator(): (name: string) => Point {
    const { height, rx, ry } = this.#size;
    return (name) => {
      const { x, y } = this.#places.get(name) ?? { x: 0, y: 0 };
      return { x: this.#view.applyX(this.width / 2 + x * rx), y: this.#view.applyY(height / 2 + y * ry) };
    };
  }

  protected override render(): TemplateResult {
    const { label, names, edges, ties = [], onSelect } = this.spec;
    const [{ height }, at, radius] = [this.#size, this.#locator(), this.#radius];
    const strongest = edges.reduce((most, edge) => Math.max(most, Math.abs(edge.value)), Number.MIN_VALUE);
    const keys = new Set(
      [
        ...edges,
        ...ties.flatMap(({ a, b }) => [
          { source: a, target: b },
          { source: b, target: a },
        ]),
      ].map(keyOf),
    );
    // Among many nodes, a straight arrow would run through those in line with its ends.
    // Among few, it makes way for one that runs back, and keeps its label within the margin.
    const bow = ({ source, target }: Edge) => {
      if (!this.#few) return Number.POSITIVE_INFINITY;
      return keys.has(keyOf({ source: target, target: source })) ? 15 : 0;
    };
    // What is drawn last lies on top.
    const ordered =
      edges.length > manyEdges
        ? edges.toSorted(byStanding).reverse()
        : edges.toSorted((a, b) => Number(isDoubted(b)) - Number(isDoubted(a)));
    const shapes = ordered.map((edge) => {
      const strength = Math.abs(edge.value) / strongest;
      const thickness = (this.#few ? 1.5 + 2.5 * strength : 0.8 + 1.6 * strength) * (isDoubted(edge) ? 0.7 : 1);
      return {
        edge,
        thickness,
        ...arrow(at(edge.source), at(edge.target), radius, thickness, bow(edge), !edge.undirected),
      };
    });
    const places = edges.length > manyEdges ? [] : labelPlaces(shapes);
    const top = this.spec.titled ? 20 : 0;
    const type = { radius, size: this.#fontSize, inside: this.#inside };
    return html`<svg class="figure" role=${onSelect ? "group" : "img"} width=${this.width} height=${height + top}
        viewBox="0 ${-top} ${this.width} ${height + top}" text-anchor="middle"
        aria-label="${label}: ${onSelect ? count(edges.length, "link") : edges.map(describe).join("; ") || "no links"}">
        ${top ? svg`<text x=${this.width / 2} y="-7" font-size="12" font-weight="600" fill="var(--muted)">${label}</text>` : nothing}
        ${this.#head ? this.#outline() : nothing}
        ${ties.map(
          (
            tie,
          ) => svg`<path class="tie" d=${arrow(at(tie.a), at(tie.b), radius, 1, 0, false).line} fill="none" stroke=${sameTimeColour}
            stroke-width=${ties.length > manyEdges ? 0.7 : 2} opacity=${this.#dimmed(tie.a, tie.b) ? 0.1 : 0.7}>
            <title>${tie.a} with ${tie.b} at the same time, value ${amount(tie.value)}</title></path>`,
        )}
        ${shapes.map((shape, i) => this.#edge(shape, places[i]))}
        ${names.map((name) => this.#node(name, at(name), type))}
      </svg>
      ${this.#few || !onSelect ? nothing : html`<p class="hint">Point at a process to see its links. Drag to pan. To zoom, double-click, or hold Ctrl and scroll.</p>`}`;
  }

  #outline(): TemplateResult {
    const { height, rx } = this.#size;
    const [x, y] = this.#view.apply([this.width / 2, height / 2]);
    const scale = rx * this.#head * this.#view.k;
    return svg`<g class="head" transform="translate(${x} ${y}) scale(${scale})" fill="none" stroke="var(--edge)" stroke-width=${1.5 / scale}>
      <circle r="1" /><path d="M-.12-.993L0-1.12L.12-.993M.987-.16Q1.17 0 .987 .16M-.987-.16Q-1.17 0-.987 .16" /></g>`;
  }

  #dimmed(...ends: string[]): boolean {
    return this.pointed !== undefined && !ends.includes(this.pointed);
  }

  #edge({ edge, thickness, line, head }: Arrow & { edge: Edge; thickness: number }, middle?: Point): TemplateResult {
    const { selected, onSelect, edges, mark } = this.spec;
    const known = edge.wrong ? { colour: "var(--muted)", dashes: "6 4" } : { colour: "var(--ink)", dashes: undefined };
    const { colour, dashes } = onSelect ? lookOf(edge) : known;
    const chosen = selected === keyOf(edge);
    const choose = () => onSelect?.(edge);
    const faint = isDoubted(edge) && edges.length > manyEdges && !chosen && this.pointed === undefined;
    const text = mark(edge) + (isDoubted(edge) ? "?" : "");
    const half = Math.max(10, 3.4 * text.length + 4);
    return svg`<g class="${onSelect ? "link" : "true-link"}${isDoubted(edge) ? " doubted" : ""}"
        opacity=${this.#dimmed(edge.source, edge.target) ? 0.1 : faint ? 0.35 : 1}
        role=${onSelect ? "button" : nothing} tabindex=${onSelect ? (edges.length > manyEdges ? -1 : 0) : nothing}
        aria-pressed=${onSelect ? chosen : nothing} @click=${choose} @keydown=${onActivate(choose)}>
      <title>${describe(edge)}</title>
      <path class="halo" d=${line} fill="none" stroke=${colour} stroke-opacity="0" stroke-width=${thickness + 12} stroke-linecap="round" />
      <path d=${line} fill="none" stroke=${colour} stroke-width=${thickness} stroke-dasharray=${dashes ?? nothing} />
      ${head ? svg`<path class="arrowhead" d=${head} fill=${colour} />` : nothing}
      ${
        text && middle
          ? svg`<rect x=${middle.x - half} y=${middle.y - 10} width=${2 * half} height="20" rx="10" fill="var(--panel)" stroke=${colour} />
            <text x=${middle.x} y=${middle.y} dy="0.35em" font-size="11" font-weight="600" fill="var(--ink)">${text}</text>`
          : nothing
      }
    </g>`;
  }

  #node(
    name: string,
    { x, y }: Point,
    { radius, size, inside }: { radius: number; size: number; inside: boolean },
  ): TemplateResult {
    const label = this.#labels.get(name) ?? [name];
    const above = (this.#places.get(name)?.y ?? 0) < 0 || !this.#few;
    const [gap, pitch] = [radius + 0.75 * size, 1.15 * size];
    const first = inside ? 0 : above ? -gap - pitch * (label.length - 1) : gap;
    const point = (pointed?: string) => () => {
      this.pointed = pointed;
    };
    return svg`<g class="node" transform="translate(${x} ${y})" @pointerenter=${point(name)} @pointerleave=${point()}>
      <title>${name}</title>
      <circle r=${radius} fill="var(--raised)" stroke="var(--ink)" stroke-width=${this.#head ? 1 : 1.5} />
      <text font-size=${size} font-weight="600" fill="var(--ink)" stroke=${inside ? "none" : "var(--panel)"} stroke-width="3"
        paint-order="stroke">${label.map((line, i) => svg`<tspan x="0" y=${first + i * pitch + 0.35 * size}>${line}</tspan>`)}</text>
    </g>`;
  }

  protected override updated(changed: PropertyValues): void {
    if (!changed.has("spec")) return;
    // A finger scrolls the page, so only a mouse or a pen drags.
    const move = drag<SVGGElement, string>()
      .touchable(false)
      .on("drag", (event, name) => {
        const { rx, ry } = this.#size;
        const { x, y } = this.#places.get(name) ?? { x: 0, y: 0 };
        this.#places.set(name, { x: x + event.dx / rx / this.#view.k, y: y + event.dy / ry / this.#view.k });
        this.requestUpdate();
      });
    const figure = select(this).select<SVGSVGElement>("svg");
    figure.selectAll<SVGGElement, string>(".node").data(this.spec.names).call(move);
    const magnify = zoom<SVGSVGElement, unknown>()
      .scaleExtent([1, 12])
      .filter((event) => (event.type === "wheel" ? event.ctrlKey : (event.touches?.length ?? 2) > 1 && !event.button))
      .on("zoom", ({ transform }) => {
        this.#view = transform;
        this.requestUpdate();
      });
    if (!this.#few) {
      figure.call(magnify);
    } else {
      if (this.#view !== zoomIdentity) figure.call(magnify.transform, zoomIdentity);
      figure.on(".zoom", null);
    }
  }
}
define("headwater-graph", GraphView);

export function graph(spec: GraphSpec): TemplateResult {
  return html`<headwater-graph .spec=${spec}></headwater-graph>`;
}
