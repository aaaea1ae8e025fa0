import { html, nothing, type TemplateResult } from "lit";
import { live } from "lit/directives/live.js";
import type { Dependence, Link, Pair, TimeWindow, TrueLink } from "../result.ts";
import type { Finding } from "../session.ts";
import { capital, count } from "../words.ts";
import { windowName } from "./clock.ts";
import { coursePlots, courses } from "./course.ts";
import {
  byStanding,
  compare,
  type Edge,
  type Ends,
  edgesOf,
  isDoubted,
  keyOf,
  lookOf,
  marksOf,
  unitOf,
} from "./edges.ts";
import { maps, scansByPair } from "./ensemble.ts";
import { evidence } from "./evidence.ts";
import { meanings } from "./facts.ts";
import { type GraphSpec, graph, manyEdges } from "./graph.ts";
import { fewNodes } from "./layout.ts";
import { matrix } from "./matrix.ts";
import { pairEvidence, verdicts } from "./pair.ts";
import { doubtList, sameTime } from "./reservations.ts";
import { linearPart, spectrumPlot } from "./shapes.ts";
import { tallies } from "./subjects.ts";
import { table } from "./table.ts";
import { define, View } from "./view.ts";

type Shown = "maps" | "course" | "graph" | "matrix" | "table" | "spectra";
type Piece = TemplateResult | typeof nothing;

/** What one drawing is made from. */
interface Scene {
  window: TimeWindow | undefined;
  truth: TrueLink[] | undefined;
  found: Edge[];
  known: Edge[] | undefined;
  chosen: Ends | undefined;
}

/** Maps, courses and spectra come this many at first, and this many more at each asking. */
const [firstPanels, morePanels] = [4, 12];

/** A result's links in the form that the user picks, with the evidence for the chosen one. */
class LinksView extends View {
  static override properties = {
    finding: { attribute: false },
    compact: { type: Boolean },
    shown: { state: true },
    selected: { state: true },
    windowIndex: { state: true },
    panels: { state: true },
    hideDoubted: { state: true },
    showTies: { state: true },
  };
  declare finding: Finding;
  declare compact: boolean;
  declare shown: Shown | undefined;
  declare selected: Ends | undefined;
  declare windowIndex: number | undefined;
  declare panels: number | undefined;
  declare hideDoubted: boolean | undefined;
  declare showTies: boolean | undefined;

  #scene(): Scene {
    const { result, provisional } = this.finding;
    const weight = ({ links }: TimeWindow) =>
      links.reduce((sum, link) => sum + (isDoubted(link) ? 1e-6 : Math.abs(link.value)), 0);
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
    const strongest = this.compact ? undefined : found.toSorted(byStanding)[0];
    const chosen = [...found, ...(window?.scans ?? [])].find((link) => keyOf(link) === key) ?? strongest;
    return { window, truth, found, known, chosen };
  }

  protected override render(): TemplateResult {
    const { result } = this.finding;
    const scene = this.#scene();
    const overTime = scene.window?.scans
      ? "maps"
      : scene.window?.targets || (scene.window && result.tallies?.[0]?.spread)
        ? "course"
        : undefined;
    const spectra = (scene.window ?? result).links?.some((link) => link.spectrum);
    const forms: Shown[] = [
      ...(overTime ? ([overTime] as const) : []),
      "graph",
      "matrix",
      "table",
      ...(spectra ? (["spectra"] as const) : []),
    ];
    const usual = overTime ?? (result.processes.length > 40 && !result.positions ? "matrix" : "graph");
    const shown = forms.find((form) => form === this.shown) ?? usual;
    const side = this.#side(scene);
    return html`<div class="toolbar">
        <p class="headline" role="status">${this.#headline(scene)}</p>
        <div class="segments" role="group" aria-label="Show the links as">
          ${forms.map((form) => html`<button aria-pressed=${form === shown} @click=${() => (this.shown = form)}>${capital(form)}</button>`)}
        </div>
      </div>
      ${result.verdict ? html`<p class="finding">${result.verdict}</p>` : nothing} ${this.#pickers(scene)}
      <div class="findings ${side === nothing || this.compact || (shown === "graph" && this.#lonePair) ? "" : "split"}">
        <div class="main">
          <div class="stage">${this.#figure(shown, scene)}</div>
          ${(side !== nothing || shown !== "graph") && unitOf(result).startsWith("nats") ? html`<p class="hint terms">${meanings.nats}</p>` : nothing}
          ${this.#lonePair ? nothing : doubtList(result, !this.compact)} ${sameTime(result)}
        </div>
        ${side === nothing ? nothing : html`<div class="evidence" role="group" aria-label="Evidence" tabindex="0">${side}</div>`}
      </div>
      ${result.pairs && result.pairs.length > 1 ? verdicts(result.pairs) : nothing}
      ${result.tallies?.length ? tallies(result, result.tallies) : nothing}`;
  }

  #headline({ found, known }: Scene): string {
    const { result, provisional } = this.finding;
    const all = result.windows ? (result.edges ?? []) : found;
    const doubted = all.filter(isDoubted).length;
    const counts = doubted > 0 ? `: ${all.length - doubted} sure, ${doubted} doubted` : "";
    if (result.windows) {
      const some = result.windows.filter(({ links }) => links.length > 0).length;
      return `${some > 0 ? `Links in ${some} of` : "No significant links in"} ${count(result.windows.length, "window")}${counts}`;
    }
    if (provisional) return `${count(found.length, "link")} so far`;
    const links =
      found.length > 0
        ? count(found.length, "link") + counts
        : result.settings.sure
          ? "No sure links"
          : "No significant links";
    if (!known) return links;
    const [untrue, missed] = [found, known].map((edges) => edges.filter((edge) => edge.wrong).length);
    if (!untrue && !missed) return `${links}, as in the true network`;
    return `${links}${counts ? ";" : ":"} ${[untrue && `${untrue} false`, missed && `${missed} missed`].filter(Boolean).join(", ")}`;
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
    if (this.#lonePair) return pairEvidence(result, this.#lonePair);
    return chosen ? evidence(result, chosen, window) : nothing;
  }

  #figure(shown: Shown, scene: Scene): TemplateResult {
    const { chosen, window } = scene;
    const { result } = this.finding;
    if (shown === "maps" && window) return this.#maps(scene, window);
    if (shown === "course" && window) return this.#courses(window);
    if (shown === "spectra") return this.#spectra(scene);
    const selected = chosen && keyOf(chosen);
    const onSelect = (edge: Edge) => {
      this.selected = this.compact && selected === keyOf(edge) ? undefined : edge;
    };
    const edges = scene.found.filter((edge) => !this.hideDoubted || !isDoubted(edge));
    const choice = { edges, selected, onSelect };
    const drawing =
      shown === "table"
        ? table({ ...choice, result })
        : shown === "matrix"
          ? matrix({ ...choice, ...marksOf(result, edges), names: result.processes, unit: unitOf(result) })
          : this.#graphs(scene, choice);
    return html`${drawing}${this.#layers(shown, scene)}`;
  }

  /** The ties of a dense recording would hide its links, so those wait to be asked for. */
  get #ties(): Dependence[] {
    const ties = this.finding.result.same_time ?? [];
    return (this.showTies ?? ties.length <= manyEdges) ? ties : [];
  }

  #graphs(
    { found, known }: Scene,
    choice: Required<Pick<GraphSpec, "edges" | "selected" | "onSelect">>,
  ): TemplateResult {
    const { result } = this.finding;
    const { processes: names, positions } = result;
    const { edges } = choice;
    const { mark, marks } = marksOf(result, edges);
    const height = this.compact ? (names.length > 4 ? 270 : 200) : names.length > 4 ? 390 : 300;
    const frame = { names, positions, mark, skeleton: known ?? found, height, titled: Boolean(known) };
    const inferred = graph({ ...choice, ...frame, ties: this.#ties, label: "Inferred network" });
    const real = known && graph({ ...frame, edges: known, label: "True network" });
    // Large networks need the whole width each.
    const few = names.length <= fewNodes;
    const looks = new Map(edges.map(lookOf).map(({ kind, words }) => [kind, words]));
    if (this.#ties.length > 0) looks.set("same-time", "same time, no direction");
    return html`${known ? html`<div class=${few ? "twin" : ""}>${few ? [real, inferred] : [inferred, real]}</div>` : inferred}
    <p class="hint key">${edges.length > 0 && !result.pairs ? `${edges.length <= manyEdges ? marks : ""} Select a link to see why it was accepted.` : nothing}
      ${[...looks].map(([kind, words]) => (words ? html`<span class="swatch ${kind}">${words}</span> ` : nothing))}
      ${known?.some((edge) => edge.wrong) ? html`<span class="swatch">missed link</span>` : nothing}</p>`;
  }

  #layers(shown: Shown, { found }: Scene): Piece {
    const doubted = found.filter(isDoubted).length;
    const ties = shown === "graph" ? (this.finding.result.same_time?.length ?? 0) : 0;
    if (doubted + ties === 0) return nothing;
    const box = (text: string, checked: boolean, set: (checked: boolean) => void) =>
      html`<label><input type="checkbox" .checked=${live(checked)} @change=${(event: Event) => set((event.target as HTMLInputElement).checked)}> ${text}</label> `;
    return html`<p class="hint key layers">
      ${doubted > 0 ? box(`Show ${count(doubted, "doubted link")}`, !this.hideDoubted, (on) => (this.hideDoubted = !on)) : nothing}
      ${ties > 0 ? box(`Show ${count(ties, "same-time pair")}`, this.#ties.length > 0, (on) => (this.showTies = on)) : nothing}</p>`;
  }

  /** Draws the first of many panels, and says how many there are. The chosen one takes the last place if it would not have one. */
  #some<T>(all: readonly T[], rank: number, what: string, draw: (some: T[]) => TemplateResult): TemplateResult {
    const most = this.panels ?? firstPanels;
    const drawing = draw(all.filter((_, i) => i < most - Number(rank >= most) || i === rank));
    if (all.length <= most) return drawing;
    return html`${drawing}<p class="hint more">Showing ${most} of ${count(all.length, what)}, the clearest first.
      <button @click=${() => (this.panels = most + morePanels)}>Show ${Math.min(morePanels, all.length - most)} more</button></p>`;
  }

  #pick(pair: Ends, { start, end }: Pick<TimeWindow, "start" | "end">): void {
    this.selected = pair;
    this.windowIndex = this.finding.result.windows?.findIndex((window) => window.start === start && window.end === end);
  }

  #maps({ truth = [], chosen }: Scene, window: TimeWindow): TemplateResult {
    const { result } = this.finding;
    const all = scansByPair(result.windows ?? []);
    const rank = all.findIndex(([key]) => key === (chosen && keyOf(chosen)));
    return this.#some(all, rank, "pair", (some) =>
      maps({ result, pairs: some.map(([, scans]) => scans), truth, window, onPick: (scan) => this.#pick(scan, scan) }),
    );
  }

  #courses(window: TimeWindow): TemplateResult {
    const { result } = this.finding;
    return this.#some(courses(result), -1, "pair", (pairs) =>
      coursePlots({ result, pairs, window, onPick: (pair, picked) => this.#pick(pair, picked) }),
    );
  }

  #spectra({ window }: Scene): TemplateResult {
    const { result } = this.finding;
    const title = (link: Link) => `${link.source} → ${link.target}${isDoubted(link) ? " (doubted)" : ""}`;
    const draw = (links: Link[]) =>
      html`<div class="maps">${links.map((link) => link.spectrum && spectrumPlot(result, link, link.spectrum, title(link)))}</div>
        <p class="hint">${linearPart} The dashed line is its peak.</p>`;
    return this.#some((window ?? result).links?.toSorted(byStanding) ?? [], -1, "link", draw);
  }
}
define("headwater-links", LinksView);

export function linksView(finding: Finding, compact: boolean): TemplateResult {
  return html`<headwater-links .finding=${finding} ?compact=${compact}></headwater-links>`;
}
