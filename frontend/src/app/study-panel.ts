import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import { type Option, tests } from "../catalog.ts";
import { field } from "../views/field.ts";
import { problem } from "../views/status.ts";
import { count } from "../words.ts";
import { testOf } from "../work/viewer.ts";
import type { Work } from "../work/work.ts";

/** Stored results, one for each subject, and the test across them. */
export function studyPanel({ store, viewer }: Work): TemplateResult | typeof nothing {
  const { study } = store.desk;
  if (!study || viewer.subjects.length === 0) return nothing;
  const name = testOf(study);
  const test = tests.find((entry) => entry.name === name);
  const settings = study.typed[name] ?? {};
  const input = (option: Option) => {
    const set = (value: string | undefined) =>
      viewer.editStudy({ typed: { ...study.typed, [name]: { ...settings, [option.key]: value } } });
    return field(option, settings[option.key], set, "study");
  };
  const subject = (file: File, i: number) =>
    html`<label class="chip"><input type="checkbox" .checked=${live(study.second[i] ?? false)}
      @change=${() => viewer.editStudy({ second: study.second.with(i, !study.second[i]) })}>${file.name}</label>`;
  const submit = (event: Event) => {
    event.preventDefault();
    viewer.testStudy();
  };
  return html`<form class="card across" aria-labelledby="study-title" @submit=${submit}>
    <h2 id="study-title">Across subjects <span class="whence">${count(viewer.subjects.length, "stored result")}</span></h2>
    <p class="hint">${test?.summary}. To compare two conditions, tick the results of the second, or drop them here next.</p>
    <div class="chips" role="group" aria-label="Results of the second condition">${viewer.subjects.map(subject)}</div>
    <details class="folded"><summary>Settings of the test</summary><div class="options">${test?.options.map(input)}</div></details>
    ${problem(viewer.session.error)}
    <p class="choices">
      <button id="test" class="primary">${name === "group" ? "Test the group" : "Compare the conditions"}</button>
      <button type="button" @click=${() => viewer.editStudy()}>Close</button>
    </p>
  </form>`;
}
