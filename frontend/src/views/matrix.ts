import { html, nothing, svg, type TemplateResult } from "lit";
import { amount, clip } from "../words.ts";
import { describe, type Edge, keyOf } from "./edges.ts";
import { define, onActivate, SizedView } from "./view.ts";

export interface MatrixSpec {
  names: readonly string[];
  edges: readonly Edge[];
  unit: string;
  selected: string | undefined;
  onSelect: (edge: Edge) => void;
}

/** Cells shrink no further than their labels can, and the matrix then scrolls. */
const [leastCell, mostCell] = [10, 56];
const faintest = 0.25;

class MatrixView extends SizedView {
  static override properties = { spec: { attribute: false } };
  declare spec: MatrixSpec;

  protected override render(): TemplateResult {
    const { names, edges, unit } = this.spec;
    const n = names.length;
    const labels = names.map((name) => clip(name, 14));
    const margin = 30 + 7 * Math.max(...labels.map((label) => label.length));
    const cell = Math.max(leastCell, Math.min(mostCell, Math.floor((this.width - margin - 2) / n)));
    const side = cell * n;
    const [width, height] = [Math.max(margin + side + 1, 290), margin + side + 40];
    const strongest = edges.reduce((most, edge) => Math.max(most, edge.value), 0);
    const index = new Map(names.map((name, i) => [name, i * cell]));
    const grid = Array.from({ length: n + 1 }, (_, i) => `M0 ${i * cell}h${side}M${i * cell} 0v${side}`);
    const diagonal = names.map((_, i) => `M${i * cell} ${i * cell}h${cell}v${cell}h${-cell}Z`);
    return html`<div class="scroll" tabindex="0" role="group" aria-label="Matrix of links, from row to column">
      <svg class="figure" width=${width} height=${height} viewBox="0 0 ${width} ${height}"
        font-size=${Math.min(12, cell - 1)} fill="var(--ink)">
        <g transform="translate(${margin} ${margin})">
          <g font-size="12" fill="var(--muted)" text-anchor="middle">
            <text x=${Math.min(side / 2, 200)} y=${12 - margin}>Target</text>
            <text transform="rotate(-90)" x=${-Math.min(side / 2, 200)} y=${12 - margin}>Source</text>
          </g>
          <path d=${diagonal.join("")} fill="var(--raised)" />
          <path d=${grid.join("")} stroke="var(--line)" />
          <path d=${grid.filter((_, i) => n > 20 && i % 10 === 0).join("")} stroke="var(--edge)" />
          ${labels.map(
            (label, i) => svg`<text x="-6" y=${(i + 0.5) * cell} dy="0.35em" text-anchor="end">${label}</text>
              <text transform="rotate(-90)" x="6" y=${(i + 0.5) * cell} dy="0.35em">${label}</text>`,
          )}
          ${edges.map((edge) => this.#cell(edge, index.get(edge.target) ?? 0, index.get(edge.source) ?? 0, cell, strongest))}
          ${strongest > 0 ? legend(side + 16, strongest, unit) : nothing}
        </g>
      </svg>
    </div>`;
  }

  #cell(edge: Edge, x: number, y: number, size: number, strongest: number): TemplateResult {
    const { selected, onSelect, edges } = this.spec;
    const share = strongest > 0 ? Math.max(0, edge.value) / strongest : 0;
    const choose = () => onSelect(edge);
    return svg`<g class="cell" role="button" tabindex=${edges.length > 40 ? -1 : 0} aria-pressed=${selected === keyOf(edge)}
        @click=${choose} @keydown=${onActivate(choose)}>
      <title>${describe(edge)}</title>
      <rect x=${x + 0.5} y=${y + 0.5} width=${size - 1} height=${size - 1} fill=${edge.wrong ? "var(--alert)" : "var(--accent)"}
        fill-opacity=${faintest + (1 - faintest) * share} />
      ${
        size < 22 || edge.lag === undefined
          ? nothing
          : svg`<text x=${x + size / 2} y=${y + size / 2} dy="0.35em" text-anchor="middle" font-weight="600"
              fill=${share > 0.6 ? "var(--panel)" : "var(--ink)"}>${edge.lag}</text>`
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
