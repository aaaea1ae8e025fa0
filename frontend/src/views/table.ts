import { html, nothing, type TemplateResult } from "lit";
import { amount, probability } from "../words.ts";
import { describe, type Edge, keyOf } from "./edges.ts";
import { define, View } from "./view.ts";

export interface TableSpec {
  edges: readonly Edge[];
  unit: string;
  selected: string | undefined;
  onSelect: (edge: Edge) => void;
}

type Column = "source" | "target" | "lag" | "value" | "p";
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
    const { edges, unit, selected, onSelect } = this.spec;
    const lags = edges.some((edge) => edge.lag !== undefined);
    const sorted = edges.toSorted((a, b) => {
      const [x = 0, y = 0] = [a[this.column], b[this.column]];
      return (typeof x === "string" ? collator.compare(x, String(y)) : x - Number(y)) * (this.rising ? 1 : -1);
    });
    return html`<div class="scroll rows" tabindex="0" role="group" aria-label="Table of links">
      <table>
        <thead><tr>
          ${this.#heading("source", "Source")} ${this.#heading("target", "Target")}
          ${lags ? this.#heading("lag", "Lag") : nothing}
          ${this.#heading("value", `Value (${unit})`)} ${this.#heading("p", "p")}
        </tr></thead>
        <tbody>
          ${sorted.map(
            (edge) => html`<tr class=${selected === keyOf(edge) ? "selected" : ""} @click=${() => onSelect(edge)}>
              <td><button class="plain" aria-label=${describe(edge)}>${edge.source}</button></td>
              <td>${edge.target} ${edge.wrong ? html`<span class="tag alert">false</span>` : nothing}
                ${edge.indirect ? html`<span class="tag">perhaps indirect</span>` : nothing}</td>
              ${lags ? html`<td class="number">${edge.lag}</td>` : nothing}
              <td class="number">${amount(edge.value)}</td>
              <td class="number">${probability(edge.p ?? 1)}</td>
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

type Columns<T> = Record<string, (row: T) => unknown>;

/** A plain table, with columns of words and then of numbers, by their headings. */
export function listing<T>(label: string, rows: readonly T[], words: Columns<T>, numbers: Columns<T>): TemplateResult {
  const columns = Object.entries({ ...words, ...numbers });
  const kind = (heading: string) => (heading in numbers ? "number" : "");
  return html`<div class="scroll rows" tabindex="0" role="group" aria-label=${label}><table>
    <thead><tr>${columns.map(([heading]) => html`<th scope="col" class=${kind(heading)}>${heading}</th>`)}</tr></thead>
    <tbody>${rows.map((row) => html`<tr>${columns.map(([heading, cell]) => html`<td class=${kind(heading)}>${cell(row)}</td>`)}</tr>`)}</tbody>
  </table></div>`;
}

export function table(spec: TableSpec): TemplateResult {
  return html`<headwater-table .spec=${spec}></headwater-table>`;
}
