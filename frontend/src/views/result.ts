import { html, nothing, type PropertyValues, type TemplateResult } from "lit";
import { type ResultFormat, writeResult } from "../engine/stored.ts";
import { asError, type HeadwaterError } from "../errors.ts";
import type { Finding } from "../session.ts";
import { capital, count } from "../words.ts";
import { caption } from "./caption.ts";
import { save, toPNG, toSVG } from "./download.ts";
import { compare, type Edge, edgesOf, keyOf, unitOf } from "./edges.ts";
import { evidence, single } from "./evidence.ts";
import { graph } from "./graph.ts";
import { matrix } from "./matrix.ts";
import { pairEvidence, verdicts } from "./pair.ts";
import { commandBox, problem, remarks } from "./status.ts";
import { table } from "./table.ts";
import { define, View } from "./view.ts";

type Shown = "graph" | "matrix" | "table";
type Part = TemplateResult | typeof nothing;

/** A result with its figures, evidence and downloads. */
class ResultView extends View {
  static override properties = {
    finding: { attribute: false },
    compact: { type: Boolean },
    shown: { state: true },
    selected: { state: true },
    error: { state: true },
  };
  declare finding: Finding;
  /** In a page of text: the true network stands beside the graph, and the details wait to be asked for. */
  declare compact: boolean;
  declare shown: Shown | undefined;
  /** The key of the chosen link. */
  declare selected: string | undefined;
  declare error: HeadwaterError | undefined;

  protected override willUpdate(changed: PropertyValues): void {
    if (changed.has("finding")) this.error = undefined;
  }

  protected override render(): TemplateResult {
    const { result, provisional, notice, command } = this.finding;
    const notes = notice ? [notice, ...result.notes] : result.notes;
    const details = html`${remarks([], notes)} ${commandBox(command)}`;
    return html`${result.value === undefined ? this.#network() : html`<div class="stage">${single(result, result.value)}</div>`}
    ${
      provisional
        ? html`<p class="hint">Links so far. The correction over all targets may yet remove some.</p>`
        : html`${remarks(result.warnings, [])}
          <p class="hint caption">${caption(result)}</p>
          ${this.compact ? html`<details class="notes"><summary>Save or repeat</summary>${this.#downloads()}${details}</details>` : html`${this.#downloads()}${details}`}
          ${problem(this.error)}`
    }`;
  }

  #network(): TemplateResult {
    const { result, truth, provisional } = this.finding;
    const names = result.processes;
    const among = truth?.links.filter((link) => names.includes(link.source) && names.includes(link.target));
    const { found, truth: known } = among
      ? compare(edgesOf(result), among)
      : { found: edgesOf(result), truth: undefined };
    if (provisional) for (const edge of known ?? []) delete edge.wrong;
    const strongest = found.toSorted((a, b) => b.value - a.value)[0];
    const chosen = found.find((edge) => keyOf(edge) === this.selected) ?? (this.compact ? undefined : strongest);
    const shown = this.shown ?? (names.length > 40 ? "matrix" : "graph");
    const side = this.#side(chosen);
    return html`<div class="toolbar">
        <p class="headline" role="status">${headline(found, provisional ? undefined : known)}</p>
        <div class="segments" role="group" aria-label="Show the links as">
          ${(["graph", "matrix", "table"] as const).map(
            (name) =>
              html`<button aria-pressed=${name === shown} @click=${() => (this.shown = name)}>${capital(name)}</button>`,
          )}
        </div>
      </div>
      <div class="findings ${side === nothing || this.compact ? "" : "split"}">
        <div class="stage">${this.#figure(shown, found, known, chosen)}</div>
        ${side === nothing ? nothing : html`<div class="evidence" role="group" aria-label="Evidence">${side}</div>`}
      </div>
      ${result.pairs && result.pairs.length > 1 ? verdicts(result.pairs) : nothing}`;
  }

  #side(chosen: Edge | undefined): Part {
    const { result } = this.finding;
    if (chosen) return evidence(result, chosen);
    const [pair, other] = result.pairs ?? [];
    return pair && !other ? pairEvidence(pair, unitOf(result)) : nothing;
  }

  #figure(shown: Shown, edges: Edge[], known: Edge[] | undefined, chosen: Edge | undefined): TemplateResult {
    const { result } = this.finding;
    const names = result.processes;
    const choice = {
      edges,
      selected: chosen && keyOf(chosen),
      onSelect: (edge: Edge) => {
        this.selected = this.compact && this.selected === keyOf(edge) ? undefined : keyOf(edge);
      },
    };
    if (shown === "table") return table({ ...choice, unit: unitOf(result) });
    if (shown === "matrix") return matrix({ ...choice, names, unit: unitOf(result) });
    const frame = { names, skeleton: known ?? edges, height: this.compact ? 230 : 390 };
    const inferred = graph({ ...choice, ...frame, label: "Inferred network" });
    const lags = edges.some((edge) => edge.lag !== undefined) ? "Numbers are lags, in samples. " : "";
    return html`${
      known
        ? html`<div class="twin">
            <figure><figcaption>True network</figcaption>${graph({ ...frame, edges: known, label: "True network" })}</figure>
            <figure><figcaption>Inferred</figcaption>${inferred}</figure>
          </div>`
        : inferred
    }
    <p class="hint key">${edges.length > 0 ? `${lags}Select a link to see why it was accepted.` : nothing}
      ${edges.some((edge) => edge.wrong) ? html`<span class="swatch false">false link</span>` : nothing}
      ${known?.some((edge) => edge.wrong) ? html`<span class="swatch missed">missed link</span>` : nothing}</p>`;
  }

  #downloads(): TemplateResult {
    const { result } = this.finding;
    const drawn = result.value === undefined ? this.shown !== "table" : Boolean(result.null?.length);
    const button = (format: ResultFormat | "svg" | "png", enabled = true) =>
      html`<button ?disabled=${!enabled} aria-label="Download ${format.toUpperCase()}" @click=${() => this.#download(format)}>${format.toUpperCase()}</button>`;
    return html`<div class="downloads"><span class="hint">Download</span>
      ${button("json")} ${button("csv")} ${button("svg", drawn)} ${button("png", drawn)}
    </div>`;
  }

  async #download(format: ResultFormat | "svg" | "png"): Promise<void> {
    const { result } = this.finding;
    const figures = [...this.querySelectorAll<SVGSVGElement>(".stage svg")];
    const stem = result.run.files?.[0]?.replace(/\.[^.]*$/, "") || "headwater";
    try {
      const blob =
        format === "svg" ? toSVG(figures).blob : format === "png" ? toPNG(figures) : writeResult(result, format);
      save(await blob, `${stem}-${result.analysis}.${format}`);
    } catch (thrown) {
      this.error = asError(thrown);
    }
  }
}
define("headwater-result", ResultView);

function headline(found: readonly Edge[], known: readonly Edge[] | undefined): string {
  const links = found.length > 0 ? count(found.length, "link") : "No significant links";
  if (!known) return links;
  const wrong = (edges: readonly Edge[]) => edges.filter((edge) => edge.wrong).length;
  if (wrong(found) + wrong(known) === 0) return `${links}, as in the true network`;
  return `${links}: ${found.length - wrong(found)} true, ${wrong(found)} false, ${wrong(known)} missed`;
}

export function resultView(finding: Finding, compact = false): TemplateResult {
  return html`<headwater-result .finding=${finding} ?compact=${compact}></headwater-result>`;
}
