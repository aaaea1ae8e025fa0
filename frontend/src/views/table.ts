import { html, nothing, type TemplateResult } from "lit";
import type { Result } from "../result.ts";
import { amount, probability, short } from "../words.ts";
import { lagText } from "./clock.ts";
import { byStanding, describe, type Edge, isDoubted, keyOf, unitOf } from "./edges.ts";
import { doubtName, intervalText, signText } from "./facts.ts";
import { define, View } from "./view.ts";

export interface TableSpec {
  result: Result;
  edges: readonly Edge[];
  selected: string | undefined;
  onSelect: (edge: Edge) => void;
}

type Column = "source" | "target" | "lag" | "latency" | "sign" | "value" | "p";
const collator = new Intl.Collator("en", { numeric: true });

class TableView extends View {
  static override properties = { spec: { attribute: false }, column: { state: true }, rising: { state: true } };
  declare spec: TableSpec;
  declare column: Column;
  declare rising: boolean;

  constructor() {
    super();
    this.column = "value";
    this.rising = false;
  }

  protected override render(): TemplateResult {
    const { result, edges, selected, onSelect } = this.spec;
    const cells: [Column, string, (edge: Edge) => unknown][] = [
      ["lag", "Lag", ({ lag }) => lag !== undefined && lagText(result, lag)],
      ["latency", "Latency", ({ latency }) => latency !== undefined && short(latency)],
      ["sign", "Effect", ({ sign }) => signText(sign, result.analysis === "spikes")],
      [
        "value",
        `Value (${unitOf(result)})`,
        (edge) =>
          html`${amount(edge.value)}${edge.interval ? html`<br><span class="hint" title="95% interval">${intervalText(edge.interval)}</span>` : nothing}`,
      ],
      ["p", "p", ({ p }) => probability(p ?? 1)],
    ];
    const columns = cells.filter(([, , cell]) => edges.some(cell));
    const sorted = edges.toSorted((a, b) => {
      if (this.column === "value" && !this.rising) return byStanding(a, b);
      const [x = 0, y = 0] = [a[this.column], b[this.column]];
      return (typeof x === "string" ? collator.compare(x, String(y)) : x - Number(y)) * (this.rising ? 1 : -1);
    });
    return html`<div class="scroll rows" tabindex="0" role="group" aria-label="Table of links">
      <table>
        <thead><tr>
          ${this.#heading("source", "Source")} ${this.#heading("target", "Target")}
          ${columns.map(([column, text]) => this.#heading(column, text))}
        </tr></thead>
        <tbody>
          ${sorted.map(
            (
              edge,
            ) => html`<tr class="${selected === keyOf(edge) ? "selected" : ""} ${isDoubted(edge) ? "doubted" : ""}" @click=${() => onSelect(edge)}>
              <td><button class="plain" aria-label=${describe(edge)}>${edge.source}</button></td>
              <td>${edge.target} ${tags(edge)}</td>
              ${columns.map(([, , cell]) => html`<td class="number">${cell(edge) || nothing}</td>`)}
            </tr>`,
          )}
        </tbody>
      </table>
    </div>`;
  }

  #heading(column: Column, text: string): TemplateResult {
    const order = this.rising ? "ascending" : "descending";
    const sort = () => {
      this.rising = this.column !== column || !this.rising;
      this.column = column;
    };
    return html`<th scope="col" class=${column === "source" || column === "target" ? "" : "number"}
      aria-sort=${this.column === column ? order : nothing}><button class="plain" @click=${sort}>${text}</button></th>`;
  }
}
define("headwater-table", TableView);

/** What there is to say against an edge, in a word or two each. */
export function tags(edge: Partial<Edge>): TemplateResult {
  const plain = [
    edge.undirected && "no direction",
    edge.indirect && "perhaps indirect",
    ...(edge.marginal ?? []).map((what) => `marginal ${what}`),
  ];
  return html`${edge.wrong ? html`<span class="tag alert">false</span>` : nothing}
    ${isDoubted(edge) ? html`<span class="tag doubted">doubted: ${edge.doubts?.map(doubtName).join(", ")}</span>` : nothing}
    ${plain.map((text) => (text ? html`<span class="tag">${text}</span> ` : nothing))}`;
}

type Columns<T> = Record<string, (row: T) => unknown>;

/** A plain table, with columns of words and then of numbers, by their headings. Empty columns are left out. */
export function listing<T>(label: string, rows: readonly T[], words: Columns<T>, numbers: Columns<T>): TemplateResult {
  const columns = Object.entries({ ...words, ...numbers }).filter(([, cell]) => rows.some(cell));
  const kind = (heading: string) => (heading in numbers ? "number" : "");
  return html`<div class="scroll rows" tabindex="0" role="group" aria-label=${label}><table>
    <thead><tr>${columns.map(([heading]) => html`<th scope="col" class=${kind(heading)}>${heading}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${columns.map(([heading, cell]) => html`<td class=${kind(heading)}>${cell(row)}</td>`)}</tr>`)}</tbody>
  </table></div>`;
}

export function table(spec: TableSpec): TemplateResult {
  return html`<headwater-table .spec=${spec}></headwater-table>`;
}
