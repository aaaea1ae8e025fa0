import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { type Option, readingOptions, systems } from "../catalog.ts";
import { link } from "../companion/link.ts";
import { field } from "../views/field.ts";
import { problem } from "../views/status.ts";
import { type Choice, titleOf } from "../work/draft.ts";
import type { Editor } from "../work/editor.ts";
import { examples } from "../work/examples.ts";
import type { Work } from "../work/work.ts";

const onlyProcesses: Option = { name: "processes", key: "processes", kind: "list", help: "read only these processes" };

export function dataPanel(work: Work): TemplateResult {
  const { store, editor, viewer } = work;
  const { data, example } = store.draft;
  const { attempt } = editor.reader;
  // Other files that could not be read have fields of their own, so that those of the loaded data stay as they are.
  const own = editor.amending || !data ? attempt : undefined;
  const choice = own?.choice ?? data?.choice;
  const choose = (event: Event) => {
    const chooser = event.target as HTMLInputElement;
    work.open([...(chooser.files ?? [])]);
    chooser.value = "";
  };
  const pick = (event: Event) => {
    const picked = examples[Number((event.target as HTMLSelectElement).value)];
    if (picked) work.pick(picked);
  };
  return html`<section class="card" aria-labelledby="data-title">
    <h2 id="data-title"><span class="step">1</span>Data</h2>
    <div class="drop">
      <p><b>Drop or paste a recording</b></p>
      <p class="hint">CSV, Excel, NumPy, MATLAB, EDF, BrainVision, FIF, Phy, NWB, or saved results. ${link.state === "off" ? "It stays on this computer." : "It goes only to your companion."}</p>
      <p class="choosers">
        <label class="button">Choose files<input id="files" type="file" multiple @change=${choose}></label>
        <label class="button">Folder<input id="folder" type="file" webkitdirectory @change=${choose}></label>
      </p>
    </div>
    <label class="stacked">Or a simulated example
      <select id="example" @change=${pick}>
        <option value="-1" disabled .selected=${live(!example)}>Choose…</option>
        ${examples.map(({ title }, i) => html`<option value=${i} .selected=${live(title === example?.title)}>${title}</option>`)}
      </select>
    </label>
    ${attempt?.busy && "files" in attempt.choice ? html`<div class="activity"><progress aria-label="Reading"></progress><button @click=${() => editor.reader.drop()}>Stop reading</button></div>` : nothing}
    ${viewer.subjects.length === 0 ? problem(viewer.session.error) : nothing} ${problem(attempt?.error)}
    ${attempt?.names ? someOf(editor, attempt.choice, attempt.names) : nothing}
    ${attempt?.error && data && store.recording ? html`<p class="choices"><button id="keep" @click=${() => editor.revert()}>${own ? "Undo the change" : `Go on with ${titleOf(data.origin)}`}</button></p>` : nothing}
    ${attempt?.error && !own ? corrections(editor, attempt.choice, "new", attempt.error.message) : nothing}
    ${choice ? corrections(editor, choice, "data", own?.error?.message) : nothing}
  </section>`;
}

/** Offers the processes of files that cannot be read whole. */
function someOf(editor: Editor, choice: Choice, names: readonly string[]): TemplateResult {
  const submit = (event: Event) => {
    event.preventDefault();
    const ticked = new FormData(event.target as HTMLFormElement).getAll("name").map(String);
    const cells = ticked.map((name) => (/[",]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name));
    editor.amend(choice, "processes", cells.join(",") || undefined);
  };
  return html`<form @submit=${submit}>
    <div class="chips" role="group" aria-label="Processes to read">
      ${names.map((name) => html`<label class="chip"><input type="checkbox" name="name" value=${name}>${name}</label>`)}
    </div>
    <p class="choices"><button>Read the ticked processes</button></p>
  </form>`;
}

function corrections(editor: Editor, choice: Choice, scope: "data" | "new", message = ""): TemplateResult {
  const options =
    "files" in choice
      ? [onlyProcesses, ...readingOptions]
      : (systems.find(({ name }) => name === choice.system)?.options ?? []);
  const input = (option: Option) =>
    field(option, choice.settings[option.key], (value) => editor.amend(choice, option.key, value), scope);
  // The list opens itself when a message names one of its options.
  const named = options.some(({ name }) => message.includes(`--${name}`));
  const reveal = (event: Event) => (event.currentTarget as HTMLElement).toggleAttribute("data-used", true);
  const title = scope === "new" ? "Read the new file in another way" : "Correct how it is read";
  return html`<details class="folded" data-scope=${scope} ?open=${named || isInUse(scope)} @focusin=${reveal}>
    <summary>${"files" in choice ? title : "Change the simulation"}</summary>
    ${options.map(input)}
  </details>`;
}

/** Mending the fault must not fold the list away under the user's hands. */
function isInUse(scope: string): boolean {
  return document.querySelector(`details[data-scope="${scope}"][data-used][open]`) !== null;
}
