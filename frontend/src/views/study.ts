// Who stands behind a result over subjects, and what their own results warned of.
import { html, nothing, type TemplateResult } from "lit";
import type { Remark, Study } from "../result.ts";
import { capital, count } from "../words.ts";
import { doubtName } from "./facts.ts";

export function studyView(study: Study | undefined): TemplateResult | typeof nothing {
  if (!study) return nothing;
  const { subjects, conditions, warnings = [], doubts = [], varied = {} } = study;
  const who =
    conditions?.map(({ name, subjects }) => `${name} (${subjects})`).join(" against ") ??
    count(subjects.length, "subject");
  const remarks = warnings.length + doubts.length;
  const item = (text: string | undefined, remark: Remark) =>
    html`<li>${text} <span title=${remark.subjects.join(", ")}>(${remark.subjects.length} of ${subjects.length} results)</span></li>`;
  return html`<details class="notes study">
    <summary>${who}${remarks > 0 ? `, with ${count(remarks, "warning or doubt", "warnings or doubts")} of their own` : ""}</summary>
    <ul>
      ${warnings.map((remark) => item(remark.text, remark))}
      ${doubts.map((remark) => item(`${capital(doubtName(remark.name ?? ""))}: a doubt on some link`, remark))}
      ${Object.entries(varied).map(([option, values]) => html`<li>${option} differed between subjects: ${values.join(", ")}</li>`)}
    </ul>
    <p>Results of ${study.analysis}: ${subjects.join(", ")}</p>
  </details>`;
}
