import { html, type TemplateResult } from "lit";

/** A row of headline numbers. */
export function figures(entries: readonly (readonly [name: string, value: string])[]): TemplateResult {
  return html`<dl class="figures">${entries.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function nullName(kind: string, surrogates: number): string {
  return kind === "analytic" ? "the analytic null" : `${surrogates} ${kind} surrogates`;
}
