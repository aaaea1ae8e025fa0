import { html, nothing, type PropertyValues, type TemplateResult } from "lit";
import { type ResultFormat, writeResult } from "../engine/stored.ts";
import { asError, type HeadwaterError } from "../errors.ts";
import type { Result } from "../result.ts";
import type { Finding } from "../session.ts";
import { count } from "../words.ts";
import { caption } from "./caption.ts";
import { save, toPNG, toSVG } from "./download.ts";
import { single } from "./evidence.ts";
import { meanings } from "./facts.ts";
import { ruleHelp } from "./help.ts";
import { linksView } from "./links.ts";
import { commandBox, problem, remarks } from "./status.ts";
import { studyView } from "./study.ts";
import { differences } from "./subjects.ts";
import { define, View } from "./view.ts";

/** Each with its name, and with a test if only some results have it. */
const furtherFormats: readonly [ResultFormat, string, ((result: Result) => unknown)?][] = [
  ["html", "Report with methods (HTML)"],
  ["pdf", "Figure (PDF)"],
  ["matrix.csv", "Adjacency matrix (CSV)"],
  ["sure_matrix.csv", "Matrix of sure links (CSV)", (result) => result.doubts?.length],
  ["same_time.csv", "Same-time pairs (CSV)", (result) => result.same_time?.length],
  ["spectrum.csv", "Spectra (CSV)", (result) => result.settings.spectrum],
  ["course.csv", "Course in time (CSV)", (result) => result.windows && !result.tallies],
  ["graphml", "GraphML"],
  ["dot", "Graphviz (DOT)"],
  ["mat", "MATLAB"],
];

/** A result with its warnings, downloads and command line. */
class ResultView extends View {
  static override properties = { finding: { attribute: false }, compact: { type: Boolean }, error: { state: true } };
  declare finding: Finding;
  /** In a page of text, where details wait to be asked for. */
  declare compact: boolean;
  declare error: HeadwaterError | undefined;

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has("finding")) this.error = undefined;
  }

  protected override render(): TemplateResult {
    const { result, provisional, notice, command } = this.finding;
    const details = html`${this.#downloads()} ${commandBox(command)} ${remarks([], result.notes)} ${decisions(result)}`;
    return html`${this.#findings()}
    ${
      provisional
        ? html`<p class="hint">These are not yet corrected for the number of tests, which may remove some.</p>`
        : html`${remarks(result.warnings, [])} ${studyView(result.study)}
          <p class="hint caption">${caption(result)}${notice ? ` (${notice})` : ""}</p>
          <p class="hint terms">${meanings.alpha}</p>
          ${this.compact ? html`<details class="notes"><summary>Save or repeat</summary>${details}</details>` : details}
          ${problem(this.error)}`
    }`;
  }

  #findings(): TemplateResult {
    const { result } = this.finding;
    if (result.value !== undefined) return html`<div class="stage">${single(result, result.value)}</div>`;
    return result.differences ? differences(result, result.differences) : linksView(this.finding, this.compact);
  }

  #downloads(): TemplateResult {
    const button = (format: ResultFormat) =>
      html`<button aria-label="Download ${format.toUpperCase()}" @click=${() => this.#download(format)}>${format.toUpperCase()}</button>`;
    return html`<div class="downloads"><span class="hint">Download</span>
      ${button("json")} ${button("csv")} ${button("svg")} ${button("png")}
      <details><summary>More</summary>
        ${furtherFormats.filter(([, , has]) => !has || has(this.finding.result)).map(([format, name]) => html`<button @click=${() => this.#download(format)}>${name}</button> `)}
      </details>
    </div>`;
  }

  async #download(format: ResultFormat): Promise<void> {
    const { result } = this.finding;
    const figures = [...this.querySelectorAll<SVGSVGElement>(".stage svg")];
    // A picture is of what is on the screen, or else the command's own figure.
    const drawn = figures.length > 0 && (format === "svg" || format === "png");
    const stem = result.run.files?.[0]?.replace(/^.*[\\/]|\.[^.]*$/g, "") || "headwater";
    try {
      const blob = !drawn ? writeResult(result, format) : format === "svg" ? toSVG(figures).blob : toPNG(figures);
      save(await blob, `${stem}-${result.analysis}.${format}`);
    } catch (thrown) {
      this.error = asError(thrown);
    }
  }
}
define("headwater-result", ResultView);

function decisions({ decisions = [] }: Result): TemplateResult | typeof nothing {
  if (decisions.length === 0) return nothing;
  return html`<details class="notes decisions"><summary>${count(decisions.length, "automatic decision")}</summary>
    <ul>${decisions.map(({ rule, target, text }) => html`<li><b>${rule}${target ? `, ${target}` : ""}:</b> ${text}${ruleHelp(rule)}</li>`)}</ul>
    <p>The setting Off turns a rule off by its name.</p></details>`;
}

export function resultView(finding: Finding, compact = false): TemplateResult {
  return html`<headwater-result .finding=${finding} ?compact=${compact}></headwater-result>`;
}
