import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { isReading, methods, type Option } from "../catalog.ts";
import { backends } from "../place.ts";
import { field } from "../views/field.ts";
import { askFirst, problem, timeText } from "../views/status.ts";
import { capital, count } from "../words.ts";
import { methodOf, settingsOf } from "../work/draft.ts";
import type { Work } from "../work/work.ts";

export function setupPanel(work: Work): TemplateResult {
  const { store, editor } = work;
  const { draft } = store;
  const [method, settings] = [methodOf(draft), settingsOf(draft)];
  const options = method?.options.filter(({ key }) => !isReading(key) && key !== "processes") ?? [];
  const advanced = options.filter((option) => !option.basic);
  const changed = advanced.filter(({ key, default: usual }) => (settings[key] ?? usual) !== usual).length;
  const input = (option: Option) => field(option, settings[option.key], (value) => editor.set(option.key, value));
  const backend: Option = {
    name: "backend",
    key: "backend",
    kind: "string",
    default: "auto",
    choices: backends(),
    help: "where neighbour searches run",
  };
  const submit = (event: Event) => {
    event.preventDefault();
    work.run();
    // On a phone the result is out of sight.
    if (!work.runs.asking) document.querySelector(".result .toolbar")?.scrollIntoView({ block: "nearest" });
  };
  return html`<form class="card" aria-labelledby="setup-title" @submit=${submit}>
    <h2 id="setup-title"><span class="step">2</span>Analysis</h2>
    <label class="stacked"><span class="unseen">Method</span>
      <select id="method" @change=${(event: Event) => editor.choose((event.target as HTMLSelectElement).value)}>
        ${methods.map(
          ({ name }) => html`<option value=${name} .selected=${live(name === draft.method)}>${capital(name)}</option>`,
        )}
      </select>
      <span class="hint">${method?.summary}</span>
    </label>
    ${launch(work)} ${options.filter((option) => option.basic).map(input)}
    <details class="folded">
      <summary>Advanced settings ${changed > 0 ? html`<span class="tag">${count(changed, "change")}</span>` : nothing}</summary>
      ${advanced.map(input)} ${field(backend, draft.backend, (value) => store.edit({ backend: value ?? "auto" }))}
    </details>
  </form>`;
}

function launch({ runs, editor }: Work): TemplateResult {
  const { session, forecast } = runs;
  const unread = editor.reader.attempt?.error && "The data could not be read; see above.";
  const question = askFirst({
    replace: () => runs.start(),
    keep: () => runs.withdraw(),
    beside: session.ticket && (() => runs.start(true)),
  });
  return html`<div class="launch">
    <button id="run" class="primary" ?disabled=${!editor.ready}>Run analysis</button>
    <p class="hint" id="estimate">${unread ?? (forecast ? timeText(forecast) : nothing)}</p>
    ${runs.asking && session.running && editor.ready ? question : nothing} ${problem(session.error ?? runs.objection)}
  </div>`;
}
