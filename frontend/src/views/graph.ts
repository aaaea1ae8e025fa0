import { drag } from "d3-drag";
import { select } from "d3-selection";
import { zoom, zoomIdentity } from "d3-zoom";
import { html, nothing, type PropertyValues, svg, type TemplateResult } from "lit";
import { clip, count } from "../words.ts";
import { type Arrow, arrow, labelPlaces } from "./arrow.ts";
import { describe, type Edge, type Ends, keyOf } from "./edges.ts";
import { fewNodes, layOut, type Point } from "./layout.ts";
import { define, onActivate, SizedView } from "./view.ts";

export interface GraphSpec {
  label: string;
  /** The label is also drawn. */
  titled: boolean;
  names: readonly string[];
  edges: readonly Edge[];
  /** The links that place the nodes, so that two graphs can share a layout. */
  skeleton: readonly Ends[];
  height: number;
  selected?: string | undefined;
  onSelect?: (edge: Edge) => void;
}

/** Past this many links their lags go unlabelled, and the keyboard reaches them through the table. */
export const manyEdges = 40;
const colours = { false: "var(--alert)", missed: "var(--muted)" };

class GraphView extends SizedView {
  static override properties = { spec: { attribute: false }, pointed: { state: true } };
  declare spec: GraphSpec;
  /** The process under the pointer. */
  declare pointed: string | undefined;
  #places = new Map<string, Point>();
  #placedFor = "";
  #view = zoomIdentity;

  get #few(): boolean {
    return this.spec.names.length <= fewNodes;
  }

  /** Short names fit inside their nodes. */
  get #inside(): boolean {
    return this.#few && this.spec.names.every((name) => name.length <= 4);
  }

  get #radius(): number {
    return this.#inside ? (this.width < 300 ? 16 : 20) : this.#few ? 10 : 5;
  }

  get #size(): { height: number; rx: number; ry: number } {
    const { names, height: wanted } = this.spec;
    const height = names.length === 2 ? 130 : Math.min(this.#few ? wanted : wanted * 1.5, this.width * 1.15);
    const ry = height / 2 - 30;
    const rx = this.width / 2 - (this.#inside || !this.#few ? 28 : 52);
    return { height, ry, rx: Math.min(rx, names.length === 2 ? 130 : ry * (this.#few ? 1.3 : 1.8)) };
  }

  protected override willUpdate(): void {
    const { names, skeleton } = this.spec;
    const key = JSON.stringify([names, this.#few || skeleton.map(keyOf)]);
    if (key !== this.#placedFor) [this.#places, this.#placedFor] = [layOut(names, skeleton), key];
  }

  /** Names that would overlap are left out until the user zooms in. */
  get #crowded(): boolean {
    const { rx, ry } = this.#size;
    return !this.#few && (4 * rx * ry * this.#view.k ** 2) / this.spec.names.length < 4000;
  }

  #at(name: string): Point {
    const { height, rx, ry } = this.#size;
    const { x, y } = this.#places.get(name) ?? { x: 0, y: 0 };
    return { x: this.#view.applyX(this.width / 2 + x * rx), y: this.#view.applyY(height / 2 + y * ry) };
  }

  protected override render(): TemplateResult {
    const { label, names, edges, onSelect } = this.spec;
    const { height } = this.#size;
    const strongest = edges.reduce((most, edge) => Math.max(most, edge.value), Number.MIN_VALUE);
    const keys = new Set(edges.map(keyOf));
    const mutual = (edge: Edge) => keys.has(keyOf({ source: edge.target, target: edge.source }));
    const shapes = edges.map((edge) => {
      const strength = Math.max(0, edge.value) / strongest;
      const thickness = this.#few ? 1.5 + 2.5 * strength : 0.8 + 1.6 * strength;
      return {
        edge,
        thickness,
        ...arrow(this.#at(edge.source), this.#at(edge.target), this.#radius, thickness, mutual(edge)),
      };
    });
    const places = edges.length > manyEdges ? [] : labelPlaces(shapes);
    const top = this.spec.titled ? 20 : 0;
    return html`<svg class="figure" role=${onSelect ? "group" : "img"} width=${this.width} height=${height + top}
        viewBox="0 ${-top} ${this.width} ${height + top}" text-anchor="middle"
        aria-label="${label}: ${onSelect ? count(edges.length, "link") : edges.map(describe).join("; ") || "no links"}">
        ${top ? svg`<text x=${this.width / 2} y="-7" font-size="12" font-weight="600" fill="var(--muted)">${label}</text>` : nothing}
        ${shapes.map((shape, i) => this.#edge(shape, places[i]))}
        ${names.map((name) => this.#node(name))}
      </svg>
      ${this.#few || !onSelect ? nothing : html`<p class="hint">Drag to pan. To zoom in on names, double-click, or hold Ctrl and scroll.</p>`}`;
  }

  #edge({ edge, thickness, line, head }: Arrow & { edge: Edge; thickness: number }, middle?: Point): TemplateResult {
    const { selected, onSelect, edges } = this.spec;
    const colour = edge.wrong ? colours[edge.wrong] : onSelect ? "var(--accent)" : "var(--ink)";
    const dimmed = this.pointed !== undefined && this.pointed !== edge.source && this.pointed !== edge.target;
    const chosen = selected === keyOf(edge);
    const choose = () => onSelect?.(edge);
    return svg`<g class=${onSelect ? "link" : "true-link"} opacity=${dimmed ? 0.15 : 1}
        role=${onSelect ? "button" : nothing} tabindex=${onSelect ? (edges.length > manyEdges ? -1 : 0) : nothing}
        aria-pressed=${onSelect ? chosen : nothing} @click=${choose} @keydown=${onActivate(choose)}>
      <title>${describe(edge)}</title>
      <path class="halo" d=${line} fill="none" stroke=${colour} stroke-opacity="0" stroke-width=${thickness + 12} stroke-linecap="round" />
      <path d=${line} fill="none" stroke=${colour} stroke-width=${thickness} stroke-dasharray=${edge.wrong ? "6 4" : edge.indirect ? "2 3" : nothing} />
      <path d=${head} fill=${colour} />
      ${
        edge.lag === undefined || !middle
          ? nothing
          : svg`<circle cx=${middle.x} cy=${middle.y} r="10" fill="var(--panel)" stroke=${colour} />
            <text x=${middle.x} y=${middle.y} dy="0.35em" font-size="11" font-weight="600" fill="var(--ink)">${edge.lag}</text>`
      }
    </g>`;
  }

  #node(name: string): TemplateResult {
    const { x, y } = this.#at(name);
    const above = (this.#places.get(name)?.y ?? 0) < 0 || !this.#few;
    const shift = this.#inside ? 0 : (this.#radius + (this.#few ? 10 : 7)) * (above ? -1 : 1);
    const named = !this.#crowded || name === this.pointed || this.spec.selected?.includes(JSON.stringify(name));
    const point = (pointed?: string) => () => {
      this.pointed = pointed;
    };
    return svg`<g class="node" transform="translate(${x} ${y})" @pointerenter=${point(name)} @pointerleave=${point()}>
      <title>${name}</title>
      <circle r=${this.#radius} fill="var(--raised)" stroke="var(--ink)" stroke-width="1.5" />
      <text y=${shift} dy="0.35em" font-size=${this.#few ? 13 : 10} font-weight="600" fill="var(--ink)"
        stroke=${this.#inside ? "none" : "var(--panel)"} stroke-width="3" paint-order="stroke">${named ? clip(name, 14) : nothing}</text>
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
