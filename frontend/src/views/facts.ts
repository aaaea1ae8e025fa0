import { html, type TemplateResult } from "lit";
import type { Result } from "../result.ts";
import { short } from "../words.ts";

/** A row of headline numbers. */
export function figures(entries: readonly (readonly [name: string, value: string])[]): TemplateResult {
  return html`<dl class="figures">${entries.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function nullName(kind: string, surrogates: number): string {
  return kind === "analytic" ? "the analytic null" : `${surrogates} ${kind} surrogates`;
}

export function lagText({ data: { rate } }: Result, lag: number): string {
  return rate ? `${lag} (${short((1000 * lag) / rate)} ms)` : String(lag);
}
