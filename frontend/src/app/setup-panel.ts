import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { isReading, methods, type Option } from "../catalog.ts";
import type { Session } from "../session.ts";
import { field } from "../views/field.ts";
import { problem, timeText } from "../views/status.ts";
import { capital, count } from "../words.ts";
import type { Setup } from "./setup.ts";

export interface SetupActions {
  /** Whether there is data to run on. */
  ready: boolean;
  choose(method: string): void;
  changed(): void;
  run(): void;
}

export function setupPanel(setup: Setup, session: Session, actions: SetupActions): TemplateResult {
  const options = setup.entry?.options.filter(({ key }) => !isReading(key) && key !== "processes") ?? [];
  const advanced = options.filter((option) => !option.basic);
  const changed = advanced.filter(({ key, default: usual }) => (setup.settings[key] ?? usual) !== usual).length;
  const input = (option: Option) =>
    field(option, setup.settings[option.key], (value) => {
      setup.settings = { ...setup.settings, [option.key]: value };
      actions.changed();
    });
  const backend: Option = {
    name: "backend",
    key: "backend",
    kind: "string",
    default: "auto",
    choices: session.runner.backends,
    help: "where neighbour searches run",
  };
  const submit = (event: Event) => {
    event.preventDefault();
    actions.run();
  };
  return html`<form class="card" aria-labelledby="setup-title" @submit=${submit}>
    <h2 id="setup-title"><span class="step">2</span>Analysis</h2>
    <label class="stacked"><span class="unseen">Method</span>
      <select id="method" @change=${(event: Event) => actions.choose((event.target as HTMLSelectElement).value)}>
        ${methods.map(
          ({ name }) => html`<option value=${name} .selected=${live(name === setup.method)}>${capital(name)}</option>`,
        )}
      </select>
      <span class="hint">${setup.entry?.summary}</span>
    </label>
    ${options.filter((option) => option.basic).map(input)}
    <details class="folded">
      <summary>Advanced settings ${changed > 0 ? html`<span class="tag">${count(changed, "change")}</span>` : nothing}</summary>
      ${advanced.map(input)}
      ${field(backend, setup.backend, (value) => {
        setup.backend = value ?? "auto";
        actions.changed();
      })}
    </details>
    <div class="launch">
      ${problem(session.error ?? setup.objection)}
      <button id="run" class="primary" ?disabled=${!actions.ready}>Run analysis</button>
      <p class="hint" id="estimate">${setup.estimate ? timeText(setup.estimate.seconds, session.runner.place) : nothing}</p>
    </div>
  </form>`;
}
