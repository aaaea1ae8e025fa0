import { html, LitElement, nothing, type TemplateResult, unsafeCSS } from "lit";
import { until } from "lit/directives/until.js";
import { readingPart } from "../catalog.ts";
import { link } from "../companion/link.ts";
import "../companion/panel.ts";
import { watchLink } from "../companion/watch.ts";
import { pool } from "../engine/pool.ts";
import type { Recording } from "../engine/recording.ts";
import type { Job } from "../engine/runner.ts";
import { readFiles, simulateSystem } from "../engine/sources.ts";
import { HeadwaterError } from "../errors.ts";
import type { Result } from "../result.ts";
import { jobFor, Session } from "../session.ts";
import companion from "../styles/companion.css" with { type: "text" };
import own from "../styles/element.css" with { type: "text" };
import tokens from "../styles/tokens.css" with { type: "text" };
import views from "../styles/views.css" with { type: "text" };
import { field, labelOf } from "../views/field.ts";
import { resultView } from "../views/result.ts";
import { problem, progress, timeText } from "../views/status.ts";
import { traces } from "../views/traces.ts";
import { define } from "../views/view.ts";
import { type Control, isIgnored, parse, parseControls, type Request } from "./attributes.ts";

/** A slider that is still moving does not start a run at every step. */
const settleMilliseconds = 40;

/**
 * `<headwater-analysis>`: an analysis of a file or a simulated system. It fires
 * `result` with the result as `detail`, or `error` with a HeadwaterError.
 */
export class AnalysisElement extends LitElement {
  /** @internal */
  static override styles = [own, tokens, views, companion].map((text) => unsafeCSS(text));

  readonly #session = new Session(this);
  readonly #attributes = new MutationObserver((changes) => this.#changed(changes));
  readonly #nearness = new IntersectionObserver(
    (entries) => entries.some((entry) => entry.isIntersecting) && this.#start(),
    { rootMargin: "300px" },
  );
  #loaded: { key: string; recording: Recording } | undefined;
  #chosen: File[] = [];
  /** Once it has run, it runs again whenever an attribute changes. */
  #live = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** The expected time on a connected companion. */
  #forecast: Promise<string> | undefined;

  constructor() {
    super();
    watchLink(this, (answered) => {
      this.#forecast = undefined;
      if (answered) this.#resume();
    });
  }

  /** The last result. */
  get result(): Result | undefined {
    return this.#session.finding?.result;
  }

  /** Runs the analysis that the attributes describe. It gives undefined if cancelled or overtaken by another run. */
  run(): Promise<Result | undefined> {
    this.#session.label.attributes = this.#settings();
    return this.#announce(this.#session.run((signal) => this.#job(signal)));
  }

  async #announce(running: Promise<Result | undefined>): Promise<Result | undefined> {
    this.#hold();
    this.#live = true;
    try {
      const result = await running;
      if (result) this.dispatchEvent(new CustomEvent("result", { detail: result, bubbles: true, composed: true }));
      return result;
    } catch (error) {
      // It does not bubble, or the page's own error handler would take it for an uncaught exception.
      this.dispatchEvent(new CustomEvent("error", { detail: error }));
      throw error;
    }
  }

  cancel(): void {
    this.#hold();
    this.#session.cancel();
  }

  /** @internal */
  override connectedCallback(): void {
    super.connectedCallback();
    this.#attributes.observe(this, { attributes: true });
    // After a reload, the element is known again by the attributes that the page gives it.
    if (!this.#live) this.#session.label.owner = location.pathname + JSON.stringify([this.id, this.#settings()]);
    if (!this.result && !this.#resume()) this.#autorun();
  }

  #settings(): [string, string][] {
    return [...this.attributes].flatMap(({ name, value }) =>
      isIgnored(name) || name === "theme" ? [] : [[name, value]],
    );
  }

  /** Takes up a job that is still on the companion, with the controls as they were. */
  #resume(): boolean {
    const attributes = link.stranded(this.#session.label.owner)?.attributes;
    const running = this.#session.resume();
    if (!running) return false;
    const wanted = new Map(attributes);
    for (const [name] of this.#settings()) if (!wanted.has(name)) this.removeAttribute(name);
    for (const [name, value] of wanted) this.setAttribute(name, value);
    this.#announce(running).catch(() => {}); // it has shown and fired it
    return true;
  }

  /** Only once a companion is connected is the data loaded ahead of a run, to say how long that would take. */
  #expected(): Promise<string> | undefined {
    const hasData = this.hasAttribute("src") || this.hasAttribute("system");
    if (link.state !== "on" || !hasData || (this.hasAttribute("autorun") && !this.#live)) return undefined;
    const { runner } = this.#session;
    this.#forecast ??= this.#job(new AbortController().signal)
      .then(async (job) => timeText((await runner.estimate(job)).seconds, runner.place))
      .catch(() => ""); // a run reports it
    return this.#forecast;
  }

  /** @internal */
  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#attributes.disconnect();
    this.cancel();
  }

  #autorun(): void {
    if (!this.hasAttribute("autorun")) return;
    if (this.getAttribute("loading") === "lazy") this.#nearness.observe(this);
    else this.#start();
  }

  #changed(changes: readonly MutationRecord[]): void {
    this.requestUpdate();
    if (changes.every(({ attributeName: name }) => !name || isIgnored(name) || name === "theme" || name === "traces"))
      return;
    this.#forecast = undefined;
    if (this.#live) this.#start(settleMilliseconds);
    else this.#autorun();
  }

  #start(delay = 0): void {
    this.#hold();
    this.#timer = setTimeout(() => this.run().catch(() => {}), delay); // run has shown and fired it
  }

  /** Drops any start that is pending. */
  #hold(): void {
    clearTimeout(this.#timer);
    this.#nearness.disconnect();
    this.#attributes.takeRecords();
  }

  async #job(signal: AbortSignal): Promise<Job> {
    const request = parse(this);
    parseControls(this.getAttribute("controls") ?? "", request.options);
    pool.warm(2);
    const { method, system, settings } = request;
    const key = JSON.stringify([system, this.getAttribute("src"), method.events, system ? {} : readingPart(settings)]);
    if (this.#loaded?.key !== key) {
      const recording = await this.#load(request, signal);
      signal.throwIfAborted();
      this.#loaded = { key, recording };
    }
    return jobFor(method.name, this.#loaded.recording, settings, this.getAttribute("backend") ?? "auto");
  }

  #load({ method, system, settings }: Request, signal: AbortSignal): Promise<Recording> {
    if (system) return simulateSystem(system.name, system.settings, signal);
    const src = this.getAttribute("src")?.trim();
    // Spaces part the addresses of several files, unless the text reads as one name with spaces in it.
    const words = src?.split(/\s+/) ?? [];
    const sources = src ? (words.every((word) => word.includes(".")) ? words : [src]) : this.#chosen;
    if (sources.length === 0)
      throw new HeadwaterError("input", "there is no data: set src or system, or choose a file");
    return readFiles(sources, readingPart(settings), method.events, signal);
  }

  /** @internal */
  protected override render(): TemplateResult {
    const { running, error, finding, provisional } = this.#session;
    const shown = finding ?? provisional;
    const recording = this.#loaded?.recording;
    const idle = !running && (!finding || error);
    return html`<div class="headwater" data-theme=${this.getAttribute("theme") ?? "light"} aria-busy=${Boolean(running)}>
      <div class="controls">${this.#controls().map((control) => this.#control(control))} ${this.#chooser()}</div>
      ${recording && this.hasAttribute("traces") ? traces(recording, true) : nothing}
      <div class="activity">
        ${running ? html`${progress(running)}<button @click=${this.cancel}>Cancel</button>` : nothing}
        ${idle ? html`<button class="primary" @click=${() => this.#start()}>Run analysis</button><span class="hint">${until(this.#expected(), "")}</span>` : nothing}
      </div>
      ${problem(error)}
      ${shown && !error ? html`<div class=${running && finding ? "stale" : ""}>${resultView(shown, true)}</div>` : nothing}
      <headwater-companion></headwater-companion>
    </div>`;
  }

  #controls(): Control[] {
    try {
      return parseControls(this.getAttribute("controls") ?? "", parse(this).options);
    } catch {
      return []; // a run reports it
    }
  }

  #control({ attribute, option, range }: Control): TemplateResult {
    const value = this.getAttribute(attribute) ?? undefined;
    const set = (text: string | undefined) => {
      this.#live = true;
      if (text === undefined) this.removeAttribute(attribute);
      else this.setAttribute(attribute, text);
    };
    if (!range) return field(option, value, set, attribute);
    const now = value ?? option.default;
    return html`<div class="field slider">
      <label for=${attribute}>${labelOf(option)}</label><span class="reading">${now ?? "default"}</span>
      <input id=${attribute} type="range" min=${range.min} max=${range.max} step=${range.step} .value=${now ?? String(range.min)}
        aria-describedby="${attribute}-help" @input=${(event: Event) => set((event.target as HTMLInputElement).value)}>
      <p class="hint" id="${attribute}-help">${option.help.replace(/ \(default .*\)$/, "")}</p>
    </div>`;
  }

  /** With no data of its own, the element takes the reader's. */
  #chooser(): TemplateResult | typeof nothing {
    if (this.hasAttribute("src") || this.hasAttribute("system")) return nothing;
    const choose = (event: Event) => {
      this.#chosen = [...((event.target as HTMLInputElement).files ?? [])];
      this.#loaded = undefined;
      this.#start();
    };
    return html`<label>Your recording <input type="file" multiple @change=${choose}></label>`;
  }
}
define("headwater-analysis", AnalysisElement);

declare global {
  interface HTMLElementTagNameMap {
    "headwater-analysis": AnalysisElement;
  }
}
