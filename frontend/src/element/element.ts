import { html, LitElement, nothing, type TemplateResult, unsafeCSS } from "lit";
import { until } from "lit/directives/until.js";
import { link } from "../companion/link.ts";
import "../companion/panel.ts";
import type { Ticket } from "../companion/storage.ts";
import { watchLink } from "../companion/watch.ts";
import type { Job } from "../engine/runner.ts";
import { type Forecast, forecast } from "../place.ts";
import type { Result } from "../result.ts";
import { type Finding, Session } from "../session.ts";
import companion from "../styles/companion.css" with { type: "text" };
import own from "../styles/element.css" with { type: "text" };
import status from "../styles/status.css" with { type: "text" };
import tokens from "../styles/tokens.css" with { type: "text" };
import views from "../styles/views.css" with { type: "text" };
import { resultView } from "../views/result.ts";
import { askFirst, oldMark, problem, progress, timeText } from "../views/status.ts";
import { traces } from "../views/traces.ts";
import { define } from "../views/view.ts";
import { type Control, isForShow, parse, parseControls } from "./attributes.ts";
import { control } from "./controls.ts";
import { Loader } from "./loader.ts";

/** A slider that is still moving does not start a run at every step. */
const settleMilliseconds = 40;

/**
 * `<headwater-analysis>`: an analysis of a file or a simulated system. It fires
 * `result` with the result as `detail`, or `error` with a HeadwaterError.
 */
export class AnalysisElement extends LitElement {
  /** @internal */
  static override styles = [own, tokens, views, status, companion].map((text) => unsafeCSS(text));

  readonly #session = new Session(this);
  readonly #attributes = new MutationObserver((changes) => this.#changed(changes));
  readonly #nearness = new IntersectionObserver(
    (entries) => entries.some((entry) => entry.isIntersecting) && this.#start(),
    { rootMargin: "300px" },
  );
  readonly #loader = new Loader();
  /** The last result, with the question that it answers. */
  #answer: { finding: Finding; question: string } | undefined;
  /** After a reload, the element is known again by the attributes that the page gives it. */
  #owner = "";
  /** The reader changed something during a long run, and is being asked what should become of that. */
  #asking = false;
  /** Once it has run, it runs again whenever an attribute changes. */
  #live = false;
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** The expected time on a connected companion. */
  #forecast: Promise<Forecast | undefined> | undefined;

  constructor() {
    super();
    watchLink(this, (answered) => {
      this.#forecast = undefined;
      if (answered) this.#resume();
    });
  }

  /** The last result. */
  get result(): Result | undefined {
    return this.#answer?.finding.result;
  }

  /** Runs the analysis that the attributes describe. It gives undefined if cancelled or overtaken by another run. */
  run(): Promise<Result | undefined> {
    const attributes = this.#settings();
    const onStart = (ticket: Ticket | undefined) =>
      link.setBookmark(this.#owner, ticket && { ...ticket, owner: this.#owner, attributes });
    return this.#announce(this.#session.run((signal) => this.#job(signal), { onStart }));
  }

  async #announce(running: Promise<Finding | undefined>): Promise<Result | undefined> {
    const question = this.#question();
    this.#hold();
    this.#live = true;
    try {
      const finding = await running;
      if (!finding) return undefined;
      this.#answer = { finding, question };
      this.requestUpdate();
      link.setBookmark(this.#owner);
      this.dispatchEvent(new CustomEvent("result", { detail: finding.result, bubbles: true, composed: true }));
      return finding.result;
    } catch (error) {
      if (!this.#session.stranded) link.setBookmark(this.#owner);
      // The fault may be mended in the file.
      this.#loader.forget();
      // It does not bubble, or the page's own error handler would take it for an uncaught exception.
      this.dispatchEvent(new CustomEvent("error", { detail: error }));
      throw error;
    }
  }

  cancel(): void {
    this.#hold();
    this.#session.cancel();
    link.setBookmark(this.#owner);
  }

  /** @internal */
  override connectedCallback(): void {
    super.connectedCallback();
    this.#attributes.observe(this, { attributes: true });
    if (!this.#live) this.#owner = location.pathname + JSON.stringify([this.id, this.#settings()]);
    this.requestUpdate();
    const resumed = this.#resume();
    if (!resumed && !this.result) this.#autorun();
  }

  #settings(): [string, string][] {
    return [...this.attributes].flatMap(({ name, value }) => (isForShow(name) ? [] : [[name, value]]));
  }

  /** Equal at two times if a run would give the same result. */
  #question(): string {
    const settings = this.#settings().filter(([name]) => !["autorun", "controls", "loading", "backend"].includes(name));
    return JSON.stringify([settings.sort(), this.#loader.choices]);
  }

  /** Takes up a job that is still on the companion, with the controls as they were. */
  #resume(): boolean {
    const bookmark = link.bookmarkOf(this.#owner);
    if (!bookmark || this.#session.running) return false;
    const wanted = new Map(bookmark.attributes);
    for (const [name] of this.#settings()) if (!wanted.has(name)) this.removeAttribute(name);
    for (const [name, value] of wanted) this.setAttribute(name, value);
    this.#announce(this.#session.collect(bookmark)).catch(() => {}); // it has shown and fired it
    return true;
  }

  /** Only once a companion is connected is the data loaded ahead of a run, to say how long that would take. */
  #expected(): Promise<string> | undefined {
    const hasData = this.hasAttribute("src") || this.hasAttribute("system");
    if (link.state !== "on" || !hasData || (this.hasAttribute("autorun") && !this.#live)) return undefined;
    const { signal } = new AbortController();
    this.#forecast ??= this.#job(signal)
      .then((job) => forecast(job))
      .catch(() => undefined); // a run reports it
    return this.#forecast.then((found) => (found ? timeText(found) : ""));
  }

  /** @internal */
  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.#attributes.disconnect();
    this.#hold();
    this.#session.leave();
  }

  #autorun(): void {
    if (!this.hasAttribute("autorun")) return;
    if (this.getAttribute("loading") === "lazy") this.#nearness.observe(this);
    else this.#start();
  }

  #changed(changes: readonly MutationRecord[]): void {
    this.requestUpdate();
    if (changes.every(({ attributeName }) => isForShow(attributeName ?? ""))) return;
    this.#forecast = undefined;
    if (this.#live) this.#start(settleMilliseconds);
    else this.#autorun();
  }

  /** Runs after a change by the reader, which never ends a long run unasked. */
  #request(): void {
    this.#hold();
    this.#forecast = undefined;
    this.#asking = this.#session.costly;
    if (!this.#asking) this.#start(settleMilliseconds);
    this.requestUpdate();
  }

  #start(delay = 0): void {
    this.#hold();
    this.#timer = setTimeout(() => this.run().catch(() => {}), delay); // run has shown and fired it
  }

  /** Drops any start that is pending. */
  #hold(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#asking = false;
    this.#nearness.disconnect();
    this.#attributes.takeRecords();
  }

  async #job(signal: AbortSignal): Promise<Job> {
    const request = parse(this);
    parseControls(this, request.options);
    return this.#loader.job(request, this.getAttribute("src"), this.getAttribute("backend") ?? "auto", signal);
  }

  /** @internal */
  protected override render(): TemplateResult {
    const { running, error, provisional } = this.#session;
    const shown = this.#answer?.finding ?? provisional;
    const old = this.#answer !== undefined && this.#answer.question !== this.#question();
    const busy = Boolean(running || this.#timer);
    const { recording } = this.#loader;
    const idle = !busy && (!shown || error);
    const start = () => this.#request();
    const keep = () => {
      this.#asking = false;
      this.requestUpdate();
    };
    return html`<div class="headwater" data-theme=${this.getAttribute("theme") ?? "light"} aria-busy=${busy}>
      <div class="controls">${this.#controls().map((one) => this.#control(one))} ${this.#chooser()}</div>
      ${recording && this.hasAttribute("traces") ? traces(recording, true) : nothing}
      <div class="activity">
        ${running ? html`${progress(running)}<button @click=${this.cancel}>Cancel</button>` : nothing}
        ${idle ? html`<button class="primary" @click=${start}>Run analysis</button><span class="hint">${until(this.#expected(), "")}</span>` : nothing}
      </div>
      ${running && this.#asking ? askFirst({ keep, replace: () => this.#start() }) : nothing} ${problem(error)}
      ${old && !busy && !error ? oldMark("The data or the settings have changed since.", start) : nothing}
      ${shown && !error ? html`<div class=${old || (running && this.#answer) ? "stale" : ""}>${resultView(shown, true)}</div>` : nothing}
      <headwater-companion></headwater-companion>
    </div>`;
  }

  #controls(): Control[] {
    try {
      return parseControls(this, parse(this).options);
    } catch {
      return []; // a run reports it
    }
  }

  #control(one: Control): TemplateResult {
    const { attribute } = one;
    return control(one, this.getAttribute(attribute) ?? undefined, (text) => {
      if (text === undefined) this.removeAttribute(attribute);
      else this.setAttribute(attribute, text);
      this.#request();
    });
  }

  /** With no data of its own, the element takes the reader's. */
  #chooser(): TemplateResult | typeof nothing {
    if (this.hasAttribute("src") || this.hasAttribute("system")) return nothing;
    const choose = (event: Event) => {
      const input = event.target as HTMLInputElement;
      if (!input.files?.length) return;
      this.#loader.choose([...input.files]);
      // Otherwise choosing a corrected file of the same name would be no change.
      input.value = "";
      this.#request();
    };
    const names = this.#loader.files.map(({ name }) => name).join(", ");
    return html`<label class="chooser">Your recording <input type="file" multiple @change=${choose}> ${names}</label>`;
  }
}
define("headwater-analysis", AnalysisElement);

declare global {
  interface HTMLElementTagNameMap {
    "headwater-analysis": AnalysisElement;
  }
}
