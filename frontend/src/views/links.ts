import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Pair, TimeWindow, TrueLink } from "../result.ts";
import type { Finding } from "../session.ts";
import { capital, count } from "../words.ts";
import { compare, type Edge, type Ends, edgesOf, keyOf, unitOf } from "./edges.ts";
import { maps, scansByPair, windowName } from "./ensemble.ts";
import { evidence } from "./evidence.ts";
import { graph, manyEdges } from "./graph.ts";
import { fewNodes } from "./layout.ts";
import { matrix } from "./matrix.ts";
import { pairEvidence, verdicts } from "./pair.ts";
import { tallies } from "./subjects.ts";
import { table } from "./table.ts";
import { define, View } from "./view.ts";

type Shown = "maps" | "graph" | "matrix" | "table";
type Piece = TemplateResult | typeof nothing;

/** What one drawing is made from. */
interface Scene {
  window: TimeWindow | undefined;
  truth: TrueLink[] | undefined;
  found: Edge[];
  known: Edge[] | undefined;
  chosen: Ends | undefined;
}

const mostMaps = 4;

/** A result's links in the form that the user picks, with the evidence for the chosen one. */
class LinksView extends View {
  static override properties = {
    finding: { attribute: false },
    compact: { type: Boolean },
    shown: { state: true },
    selected: { state: true },
    windowIndex: { state: true },
  };
  declare finding: Finding;
  declare compact: boolean;
  declare shown: Shown | undefined;
  declare selected: Ends | undefined;
  declare windowIndex: number | undefined;

  #scene(): Scene {
    const { result, provisional } = this.finding;
    const weight = ({ links }: TimeWindow) => links.reduce((sum, link) => sum + link.value, 0);
    const window =
      result.windows?.[this.windowIndex ?? -1] ?? result.windows?.toSorted((a, b) => weight(b) - weight(a))[0];
    const among = (option: unknown, name: string) =>
      result.processes.includes(name) && (!Array.isArray(option) || option.includes(name));
    // A link that the analysis did not look for is not one that it missed.
    const truth = this.finding.truth?.links.filter(
      (link) => among(result.settings.sources, link.source) && among(result.settings.targets, link.target),
    );
    const edges = edgesOf(result, window);
    const { found, known } = truth ? compare(edges, truth, window) : { found: edges, known: undefined };
    // Spike trains have no lags in samples.
    if (result.analysis === "spikes") for (const edge of known ?? []) delete edge.lag;
    if (provisional) for (const edge of known ?? []) delete edge.wrong;
    const key = this.selected && keyOf(this.selected);
    const strongest = this.compact ? undefined : found.toSorted((a, b) => b.value - a.value)[0];
    const chosen = [...found, ...(window?.scans ?? [])].find((link) => keyOf(link) === key) ?? strongest;
    return { window, truth, found, known, chosen };
  }

  protected override render(): TemplateResult {
    const { result } = this.finding;
    const scene = this.#scene();
    const forms: Shown[] = scene.window?.scans ? ["maps", "graph", "matrix", "table"] : ["graph", "matrix", "table"];
    const usual = forms[0] === "maps" ? "maps" : result.processes.length > 40 ? "matrix" : "graph";
    const shown = forms.find((form) => form === this.shown) ?? usual;
    const side = this.#side(scene);
    return html`<div class="toolbar">
        <p class="headline" role="status">${this.#headline(scene)}</p>
        <div class="segments" role="group" aria-label="Show the links as">
          ${forms.map((form) => html`<button aria-pressed=${form === shown} @click=${() => (this.shown = form)}>${capital(form)}</button>`)}
        </div>
      </div>
      ${this.#pickers(scene)}
      <div class="findings ${side === nothing || this.compact || (shown === "graph" && this.#lonePair) ? "" : "split"}">
        <div class="stage">${this.#figure(shown, scene)}</div>
        ${side === nothing ? nothing : html`<div class="evidence" role="group" aria-label="Evidence">${side}</div>`}
      </div>
      ${result.pairs && result.pairs.length > 1 ? verdicts(result.pairs) : nothing}
      ${result.tallies?.length ? tallies(result, result.tallies) : nothing}`;
  }

  #headline({ found, known }: Scene): string {
    const { result, provisional } = this.finding;
    if (result.windows) {
      const some = result.windows.filter(({ links }) => links.length > 0).length;
      return `${some > 0 ? `Links in ${some} of` : "No significant links in"} ${count(result.windows.length, "window")}`;
    }
    if (provisional) return `${count(found.length, "link")} so far`;
    const links = found.length > 0 ? count(found.length, "link") : "No significant links";
    if (!known) return links;
    const [untrue, missed] = [found, known].map((edges) => edges.filter((edge) => edge.wrong).length);
    if (!untrue && !missed) return `${links}, as in the true network`;
    return `${links}: ${[untrue && `${untrue} false`, missed && `${missed} missed`].filter(Boolean).join(", ")}`;
  }

  #pickers({ window, chosen }: Scene): Piece {
    const { result } = this.finding;
    if (!window) return nothing;
    const index = (event: Event) => Number((event.target as HTMLSelectElement).value);
    return html`<div class="pickers">
      <label>Window <select @change=${(event: Event) => (this.windowIndex = index(event))}>
        ${result.windows?.map((one, i) => html`<option value=${i} .selected=${live(one === window)}>${windowName(result, one)} (${count(one.links.length, "link")})</option>`)}
      </select></label>
      <label ?hidden=${!window.scans}>Pair <select @change=${(event: Event) => (this.selected = window.scans?.[index(event)])}>
        <option value="-1" .selected=${live(!chosen)}>Choose…</option>
        ${window.scans?.map((scan, i) => html`<option value=${i} .selected=${live(chosen && keyOf(scan) === keyOf(chosen))}>${scan.source} → ${scan.target}</option>`)}
      </select></label>
    </div>`;
  }

  get #lonePair(): Pair | undefined {
    const [pair, other] = this.finding.result.pairs ?? [];
    return other ? undefined : pair;
  }

  #side({ chosen, window }: Scene): Piece {
    const { result } = this.finding;
    if (this.#lonePair) return pairEvidence(this.#lonePair, unitOf(result));
    return chosen ? evidence(result, chosen, window) : nothing;
  }

  #figure(shown: Shown, scene: Scene): TemplateResult {
    const { found: edges, known, chosen, window } = scene;
    const { result } = this.finding;
    const names = result.processes;
    const selected = chosen && keyOf(chosen);
    const onSelect = (edge: Edge) => {
      this.selected = this.compact && selected === keyOf(edge) ? undefined : edge;
    };
    const choice = { edges, selected, onSelect };
    if (shown === "maps" && window) return this.#maps(scene, window);
    if (shown === "table") return table({ ...choice, unit: unitOf(result) });
    if (shown === "matrix") return matrix({ ...choice, names, unit: unitOf(result) });
    const height = this.compact ? (names.length > 4 ? 270 : 200) : names.length > 4 ? 390 : 300;
    const frame = { names, skeleton: known ?? edges, height, titled: Boolean(known) };
    const inferred = graph({ ...choice, ...frame, label: "Inferred network" });
    const real = known && graph({ ...frame, edges: known, label: "True network" });
    // Large networks need the whole width each.
    const few = names.length <= fewNodes;
    const labelled = edges.length <= manyEdges && edges.some((edge) => edge.lag !== undefined);
    const lags = labelled ? "Numbers are lags, in samples. " : "";
    return html`${known ? html`<div class=${few ? "twin" : ""}>${few ? [real, inferred] : [inferred, real]}</div>` : inferred}
    <p class="hint key">${edges.length > 0 && !result.pairs ? `${lags}Select a link to see why it was accepted.` : nothing}
      ${edges.some((edge) => edge.wrong) ? html`<span class="swatch false">false link</span>` : nothing}
      ${edges.some((edge) => edge.indirect) ? html`<span class="swatch indirect">perhaps indirect</span>` : nothing}
      ${known?.some((edge) => edge.wrong) ? html`<span class="swatch">missed link</span>` : nothing}</p>`;
  }

  #maps({ truth = [], chosen }: Scene, window: TimeWindow): TemplateResult {
    const { result } = this.finding;
    const windows = result.windows ?? [];
    const all = scansByPair(windows);
    const rank = all.findIndex(([key]) => key === (chosen && keyOf(chosen)));
    // The chosen pair takes the last place if it would not have one.
    const pairs = all.filter((_, i) => i < mostMaps - Number(rank >= mostMaps) || i === rank).map(([, scans]) => scans);
    return maps({
      result,
      pairs,
      truth,
      window,
      onPick: (scan) => {
        this.selected = scan;
        this.windowIndex = windows.findIndex(({ start, end }) => start === scan.start && end === scan.end);
      },
    });
  }
}
define("headwater-links", LinksView);

export function linksView(finding: Finding, compact: boolean): TemplateResult {
  return html`<headwater-links .finding=${finding} ?compact=${compact}></headwater-links>`;
}
