import { html, nothing, type TemplateResult } from "lit";
import { guard } from "lit/directives/guard.js";
import { live } from "lit/directives/live.js";
import type { Recording } from "../engine/recording.ts";
import { length } from "../views/clock.ts";
import { readingHelp } from "../views/help.ts";
import { remarks } from "../views/status.ts";
import { traces } from "../views/traces.ts";
import { count, short } from "../words.ts";
import { titleOf } from "../work/draft.ts";
import type { Work } from "../work/work.ts";

/** What was read, with a switch for each process. */
export function recordingPanel(recording: Recording, { store, editor }: Work): TemplateResult {
  const { names, units, origin } = recording;
  const leftOut = new Set(store.draft.leftOut);
  return html`<section class="card" aria-labelledby="recording-title">
    <div class="toolbar">
      <h2 id="recording-title">Recording <span class="subject">${titleOf(origin)}</span></h2>
      <p class="hint" id="shape">${guard([recording], () => shape(recording))}</p>
    </div>
    ${traces(recording)}
    <div class="chips" role="group" aria-label="Processes to analyse">
      ${names.length > 8 ? html`<button @click=${() => editor.include(names, leftOut.size > 0)}>${leftOut.size > 0 ? "Tick all" : "Untick all"}</button>` : nothing}
      ${names.map(
        (
          name,
          i,
        ) => html`<label class="chip"><input type="checkbox" .checked=${live(!leftOut.has(name))} @change=${() => editor.include([name], leftOut.has(name))}>${name}
          ${units?.[i] ? html`<span class="hint">${units[i]}</span>` : nothing}</label>`,
      )}
    </div>
    ${remarks(recording.warnings, recording.notes, readingHelp)}
  </section>`;
}

function shape(recording: Recording): string {
  const { names, trials, events, rate } = recording;
  let [values, gaps] = [0, 0];
  for (const trial of trials.keys()) {
    for (const process of names.keys()) {
      const column = recording.values(process, trial);
      values += column.length;
      for (let i = 0; i < column.length; i++) if (Number.isNaN(column[i])) gaps++;
    }
  }
  return [
    events ? count(names.length, "unit") : count(names.length, "process", "processes"),
    events ? count(values, "spike") : count(values / names.length, "sample"),
    count(trials.length, "trial"),
    rate > 0 && (rate < 1 ? `one every ${length({ data: recording.shape }, 1)}` : `${short(rate)} Hz`),
    !events && (gaps > 0 ? count(gaps, "missing value") : "no gaps"),
  ]
    .filter(Boolean)
    .join(" · ");
}
