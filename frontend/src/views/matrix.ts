import { html, nothing, svg, type TemplateResult } from "lit";
import { amount } from "../words.ts";
import { describe, type Edge, isDoubted, keyOf, lookOf } from "./edges.ts";
import { shortNames } from "./names.ts";
import { define, onActivate, SizedView } from "./view.ts";

export interface MatrixSpec {
  names: readonly string[];
  edges: readonly Edge[];
  unit: string;
  /** The number to write in an edge's cell, and a sentence that says what it is. */
  mark: (edge: Edge) => string;
  marks: string;
  selected: string | undefined;
  onSelect: (edge: Edge) => void;
}

/** In pixels. Below `labelledCell` only some processes are named, and below `leastCell` the matrix scrolls. */
const [leastCell, labelledCell, mostCell] = [2.5, 7, 56];
const [enlargedCell, faintest] = [12, 0.35];

class MatrixView extends SizedView {
  static override properties = { spec: { attribute: false }, enlarged: { state: true }, pointed: { state: true } };
  declare spec: MatrixSpec;
  declare enlarged: boolean;
  /** The link under the pointer. */
  declare pointed: Edge | undefined;

  protected override render(): TemplateResult {
    const { names, edges, unit, selected } = this.spec;
    const n = names.length;
    const labels = [...shortNames(names, Math.max(14, Math.floor(this.width / 18))).values()];
    const margin = 30 + 7 * Math.max(...labels.map((label) => label.length));
    const fitting = Math.min(mostCell, Math.floor((4 * (this.width - margin - 6)) / n) / 4);
    const cell = Math.max(fitting, this.enlarged ? enlargedCell : leastCell);
    const side = cell * n;
    const [width, height] = [Math.max(margin + side + 6, 290), margin + side + 40];
    const strongest = edges.reduce((most, edge) => (isDoubted(edge) ? most : Math.max(most, Math.abs(edge.value))), 0);
    const index = new Map(names.map((name, i) => [name, i]));
    const place = (edge: Edge) => [index.get(edge.source) ?? 0, index.get(edge.target) ?? 0] as const;
    const marked = this.pointed ?? edges.find((edge) => keyOf(edge) === selected);
    const [row, column] = marked ? place(marked) : [];
    const grid = Array.from({ length: n + 1 }, (_, i) => `M0 ${i * cell}h${side}M${i * cell} 0v${side}`);
    const diagonal = names.map((_, i) => `M${i * cell} ${i * cell}h${cell}v${cell}h${-cell}Z`);
    // The marked link's row and column are always named, and their neighbours make room.
    const step = [1, 2, 5, 10].find((every) => every * cell >= (every > 1 ? enlargedCell : labelledCell)) ?? 10;
    const axis = (chosen: number | undefined, turned: boolean) =>
      labels.map((label, i) => {
        const crowded = chosen !== undefined && step > 1 && Math.abs(i - chosen) * cell < enlargedCell;
        if (i !== chosen && (crowded || (i + 1) % step > 0)) return nothing;
        return svg`<text transform=${turned ? "rotate(-90)" : nothing} x=${turned ? 6 : -6} y=${(i + 0.5) * cell} dy="0.35em"
          text-anchor=${turned ? "start" : "end"} fill=${i === chosen ? "var(--accent)" : nothing} font-weight=${i === chosen ? 700 : nothing}>${label}</text>`;
      });
    const enlarge = (event: Event) => (this.enlarged = (event.target as HTMLInputElement).checked);
    return html`<div class="scroll" tabindex="0" role="group" aria-label="Matrix of links, from row to column">
      <svg class="figure" width=${width} height=${height} viewBox="0 0 ${width} ${height}" font-size=${cell < labelledCell ? 11 : Math.min(12, cell)} fill="var(--ink)">
        <g transform="translate(${margin} ${margin})">
          <g font-size="12" fill="var(--muted)" text-anchor="middle">
            <text x=${Math.min(side / 2, 300)} y=${12 - margin}>Target</text>
            <text transform="rotate(-90)" x=${-Math.min(side / 2, 300)} y=${12 - margin}>Source</text>
          </g>
          <path d=${diagonal.join("")} fill="var(--line)" />
          ${row === undefined || column === undefined ? nothing : svg`<path d="M0 ${row * cell}h${side}v${cell}H0ZM${column * cell} 0h${cell}v${side}h${-cell}Z" fill="var(--tint)" />`}
          <path d=${grid.filter((_, i) => cell >= enlargedCell || i % 10 === 0).join("")} stroke="var(--line)" />
          <rect width=${side} height=${side} fill="none" stroke="var(--edge)" />
          ${axis(row, false)} ${axis(column, true)}
          ${edges.map((edge) => this.#cell(edge, place(edge), cell, strongest))}
          ${strongest > 0 ? legend(side + 16, strongest, unit) : nothing}
        </g>
      </svg>
    </div>
    <p class="hint key">${cell >= 22 ? this.spec.marks : nothing}
      ${fitting < enlargedCell ? html`<label><input type="checkbox" .checked=${this.enlarged} @change=${enlarge}> Enlarge${fitting < labelledCell ? ", to name every process" : ""}</label>` : nothing}
      ${edges.some(isDoubted) ? "A cross is a doubted link." : nothing}
      ${[
        ...new Map(
          edges
            .filter((edge) => !isDoubted(edge))
            .map(lookOf)
            .map(({ kind, words }) => [kind, words]),
        ),
      ].map(([kind, words]) =>
        kind === "sure" || kind === "indirect" ? nothing : html`<span class="swatch solid ${kind}">${words}</span>`,
      )}</p>`;
  }

  #cell(edge: Edge, [row, column]: readonly [number, number], size: number, strongest: number): TemplateResult {
    const { selected, onSelect, edges } = this.spec;
    const share = strongest > 0 ? Math.abs(edge.value) / strongest : 0;
    const [x, y, gap] = [column * size, row * size, size < enlargedCell ? 0 : 0.5];
    const choose = () => onSelect(edge);
    return svg`<g class=${isDoubted(edge) ? "cell doubted" : "cell"} role="button" tabindex=${edges.length > 40 ? -1 : 0} aria-pressed=${selected === keyOf(edge)}
        @click=${choose} @keydown=${onActivate(choose)} @pointerenter=${() => (this.pointed = edge)} @pointerleave=${() => (this.pointed = undefined)}>
      <title>${describe(edge)}</title>
      <rect x=${x + gap} y=${y + gap} width=${size - 2 * gap} height=${size - 2 * gap} fill=${lookOf(edge).colour}
        fill-opacity=${isDoubted(edge) ? 0.08 : faintest + (1 - faintest) * share} />
      ${isDoubted(edge) ? svg`<path d="M${x + 0.3 * size} ${y + 0.3 * size}l${0.4 * size} ${0.4 * size}m0 ${-0.4 * size}l${-0.4 * size} ${0.4 * size}" stroke="var(--muted)" stroke-width="1.2" />` : nothing}
      ${
        size < 22 || isDoubted(edge)
          ? nothing
          : svg`<text x=${x + size / 2} y=${y + size / 2} dy="0.35em" text-anchor="middle" font-weight="600" font-size=${Math.min(12, (1.6 * size) / this.spec.mark(edge).length)}
              fill=${share > 0.6 ? "var(--panel)" : "var(--ink)"}>${this.spec.mark(edge)}</text>`
      }
    </g>`;
  }
}
define("headwater-matrix", MatrixView);

function legend(y: number, strongest: number, unit: string): TemplateResult {
  const steps = Array.from({ length: 8 }, (_, i) => i);
  return svg`<g transform="translate(0 ${y})" font-size="11" fill="var(--muted)">
    <text y="9">0</text>
    ${steps.map((i) => svg`<rect x=${12 + 10 * i} width="10" height="10" fill="var(--accent)" fill-opacity=${faintest + ((1 - faintest) * i) / 7} />`)}
    <text x="98" y="9">${amount(strongest)} ${unit}</text>
  </g>`;
}

export function matrix(spec: MatrixSpec): TemplateResult {
  return html`<headwater-matrix .spec=${spec}></headwater-matrix>`;
}
