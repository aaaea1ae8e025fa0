import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { type Option, readingOptions, systems } from "../catalog.ts";
import { link } from "../companion/link.ts";
import { field } from "../views/field.ts";
import { problem } from "../views/status.ts";
import { type Example, examples } from "./examples.ts";
import type { Input } from "./input.ts";

export interface DataActions {
  example: Example | undefined;
  pick(example: Example): void;
  open(files: readonly File[]): void;
  /** Changes one setting of the choice. */
  amend(key: string, value: string | undefined): void;
}

const onlyProcesses: Option = { name: "processes", key: "processes", kind: "list", help: "read only these processes" };

export function dataPanel(input: Input, actions: DataActions): TemplateResult {
  const choose = (event: Event) => {
    const chooser = event.target as HTMLInputElement;
    actions.open([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  const pick = (event: Event) => {
    const example = examples[Number((event.target as HTMLSelectElement).value)];
    if (example) actions.pick(example);
  };
  return html`<section class="card" aria-labelledby="data-title">
    <h2 id="data-title"><span class="step">1</span>Data</h2>
    <div class="drop">
      <p><b>Drop or paste a recording</b></p>
      <p class="hint">CSV, Excel, NumPy, MATLAB, EDF, BrainVision, Phy, NWB, or a saved result. ${link.state === "off" ? "It stays on this computer." : "It goes only to your companion."}</p>
      <p class="choosers">
        <label class="button">Choose files<input id="files" type="file" multiple @change=${choose}></label>
        <label class="button">Folder<input id="folder" type="file" webkitdirectory @change=${choose}></label>
      </p>
    </div>
    <label class="stacked">Or a simulated example
      <select id="example" @change=${pick}>
        <option value="-1" disabled .selected=${live(!actions.example)}>Choose…</option>
        ${examples.map((example, i) => html`<option value=${i} .selected=${live(example === actions.example)}>${example.title}</option>`)}
      </select>
    </label>
    ${input.busy && input.choice && "files" in input.choice ? html`<div class="activity"><progress aria-label="Reading"></progress><button @click=${() => input.cancel()}>Stop reading</button></div>` : nothing}
    ${problem(input.error)} ${corrections(input, actions)}
  </section>`;
}

function corrections({ choice, error }: Input, actions: DataActions): TemplateResult | typeof nothing {
  if (!choice) return nothing;
  const options =
    "files" in choice
      ? [onlyProcesses, ...readingOptions]
      : (systems.find(({ name }) => name === choice.system)?.options ?? []);
  const input = (option: Option) =>
    field(option, choice.settings[option.key], (value) => actions.amend(option.key, value), "data");
  // The list opens itself when a message names one of its options.
  const named = options.some(({ name }) => error?.message.includes(`--${name}`));
  const reveal = (event: Event) => (event.currentTarget as HTMLElement).toggleAttribute("data-used", true);
  return html`<details class="folded" ?open=${named || isInUse()} @focusin=${reveal}>
    <summary>${"files" in choice ? "Correct how it is read" : "Change the simulation"}</summary>
    ${options.map(input)}
  </details>`;
}

/** Mending the fault must not fold the list away under the user's hands. */
function isInUse(): boolean {
  return document.querySelector("details[data-used][open]") !== null;
}
