import { html, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Option } from "../catalog.ts";
import { capital } from "../words.ts";
import { flagHelp } from "./help.ts";

export function labelOf(option: Option): string {
  if (option.label) return option.label;
  return capital(option.name.replaceAll("-", " "))
    .replace(/\bfdr\b/, "FDR")
    .replace(/(\d)(\d)$/, " $1 → $2");
}

/** The input for an option. Values are command-line text, which the engine checks; undefined is the default. */
export function field(
  option: Option,
  value: string | undefined,
  set: (value: string | undefined) => void,
  scope = "set",
): TemplateResult {
  const id = `${scope}-${option.name}`;
  const help = html`<p class="hint"><span id="${id}-help">${option.help}</span>${flagHelp(option.name)}</p>`;
  const typed = (event: Event) => set((event.target as HTMLInputElement).value || undefined);
  if (option.kind === "bool") {
    const ticked = (event: Event) => set((event.target as HTMLInputElement).checked ? "true" : undefined);
    return html`<div class="field">
      <label for=${id}>${labelOf(option)}</label>
      <input id=${id} type="checkbox" aria-describedby="${id}-help" .checked=${live(["", "true", option.name].includes(value ?? "false"))} @change=${ticked}>${help}
    </div>`;
  }
  const chosen = value ?? option.default ?? "";
  const input = option.choices
    ? html`<select id=${id} aria-describedby="${id}-help" @change=${typed}>
        ${[...new Set([...(option.default ? [] : [""]), ...option.choices, chosen])].map(
          (choice) =>
            html`<option value=${choice} .selected=${live(choice === chosen)}>${choice || "not set"}</option>`,
        )}
      </select>`
    : html`<input id=${id} type="text" inputmode=${option.kind === "int" && !option.timed ? "numeric" : "text"} autocomplete="off" autocapitalize="off" spellcheck="false"
        aria-describedby="${id}-help" placeholder=${option.default ?? ""} .value=${live(value ?? "")} @input=${typed}>`;
  return html`<div class="field"><label for=${id}>${labelOf(option)}</label>${input}${help}</div>`;
}
