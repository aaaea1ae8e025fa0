import { html, type PropertyValues, type TemplateResult } from "lit";
import { type ResultFormat, writeResult } from "../engine/stored.ts";
import { asError, type HeadwaterError } from "../errors.ts";
import type { Finding } from "../session.ts";
import { caption } from "./caption.ts";
import { save, toPNG, toSVG } from "./download.ts";
import { single } from "./evidence.ts";
import { linksView } from "./links.ts";
import { commandBox, problem, remarks } from "./status.ts";
import { differences } from "./subjects.ts";
import { define, View } from "./view.ts";

const furtherFormats: readonly [ResultFormat, string][] = [
  ["html", "Report with methods (HTML)"],
  ["pdf", "Figure (PDF)"],
  ["matrix.csv", "Adjacency matrix (CSV)"],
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
    const details = html`${this.#downloads()} ${commandBox(command)} ${remarks([], result.notes)}`;
    return html`${this.#findings()}
    ${
      provisional
        ? html`<p class="hint">These are not yet corrected for the number of tests, which may remove some.</p>`
        : html`${remarks(result.warnings, [])}
          <p class="hint caption">${caption(result)}${notice ? ` (${notice})` : ""}</p>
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
        ${furtherFormats.map(([format, name]) => html`<button @click=${() => this.#download(format)}>${name}</button> `)}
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

export function resultView(finding: Finding, compact = false): TemplateResult {
  return html`<headwater-result .finding=${finding} ?compact=${compact}></headwater-result>`;
}
