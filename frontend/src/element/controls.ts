import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { field, labelOf } from "../views/field.ts";
import type { Control } from "./attributes.ts";

export function control(
  { attribute, option, range }: Control,
  value: string | undefined,
  set: (value: string | undefined) => void,
): TemplateResult {
  if (!range) return field(option, value, set, attribute);
  const now = value ?? option.default;
  return html`<div class="field slider">
    <label for=${attribute}>${labelOf(option)}</label><span class="reading">${now ?? "default"}</span>
    <input id=${attribute} type="range" min=${range.min} max=${range.max} step=${range.step} .value=${live(now ?? String(range.min))}
      aria-describedby="${attribute}-help" @input=${(event: Event) => set((event.target as HTMLInputElement).value)}>
    <p class="hint" id="${attribute}-help">${option.help.replace(/ \(default .*\)$/, "")}</p>
  </div>`;
}
