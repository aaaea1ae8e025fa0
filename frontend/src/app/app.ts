import { html, nothing, type TemplateResult } from "lit";
import { methods } from "../catalog.ts";
import "../companion/panel.ts";
import { watchLink } from "../companion/watch.ts";
import { pool } from "../engine/pool.ts";
import { openStored } from "../engine/stored.ts";
import { asError, HeadwaterError } from "../errors.ts";
import { Session } from "../session.ts";
import { resultView } from "../views/result.ts";
import { progress } from "../views/status.ts";
import { define, View } from "../views/view.ts";
import { dataPanel } from "./data-panel.ts";
import { type Example, examples } from "./examples.ts";
import { type Choice, dropped, Input } from "./input.ts";
import { recordingPanel } from "./recording-panel.ts";
import { Setup, typingMilliseconds } from "./setup.ts";
import { setupPanel } from "./setup-panel.ts";

/** The page: data, then an analysis, then its result. */
class App extends View {
  readonly #input = new Input(this);
  readonly #setup = new Setup(this);
  readonly #session = new Session(this);
  #example: Example | undefined;
  /** The settings are an example's, and so say nothing about the user's own data. */
  #borrowed = false;
  #amending: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    super();
    watchLink(this, (answered) => {
      const { runner } = this.#session;
      if (!runner.backends.includes(this.#setup.backend)) this.#setup.backend = "auto";
      this.#setup.check(runner, this.#input.recording);
      if (!answered) return;
      this.#session.error = undefined;
      this.#session.resume()?.catch(() => {}); // the session shows it
    });
  }

  override connectedCallback(): void {
    super.connectedCallback();
    addEventListener("dragover", (event) => {
      event.preventDefault();
      this.classList.add("dragging");
    });
    addEventListener("dragleave", () => this.classList.remove("dragging"));
    addEventListener("drop", async (event) => {
      this.classList.remove("dragging");
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      this.#open(await dropped(event.dataTransfer));
    });
    addEventListener("paste", (event) => this.#paste(event));
    pool.warm(4);
    if (!this.#session.resume()?.catch(() => {})) this.#pick(examples[0]);
  }

  #paste({ target, clipboardData }: ClipboardEvent): void {
    if (!clipboardData || (target instanceof HTMLInputElement && /text|url|password/.test(target.type))) return;
    // A spreadsheet offers its cells both as text and as a picture.
    const text = clipboardData.getData("text/plain");
    const name = text.trimStart().startsWith("{") ? "pasted.json" : "pasted.txt";
    this.#open(text.trim().includes("\n") ? [new File([text], name)] : [...clipboardData.files]);
  }

  async #pick(example: Example): Promise<void> {
    [this.#example, this.#borrowed] = [example, true];
    this.#setup.method = example.method;
    this.#setup.settings = example.settings;
    this.#setup.leftOut.clear();
    if (await this.#load({ system: example.system, settings: example.parameters })) this.#run();
  }

  async #open(files: readonly File[]): Promise<void> {
    const [first] = files;
    if (!first) return;
    if (files.length === 1 && /\.json$/i.test(first.name)) return this.#reopen(first);
    if (this.#borrowed) this.#setup.settings = {};
    [this.#example, this.#borrowed] = [undefined, false];
    this.#setup.leftOut.clear();
    await this.#load({ files, settings: {} });
  }

  async #reopen(file: File): Promise<void> {
    try {
      const finding = await openStored(await file.text());
      this.#input.cancel();
      this.#session.show({ ...finding, notice: `opened from ${file.name}` });
      this.#input.error = undefined;
      // An example's traces are not this result's.
      if (this.#example) this.#example = this.#input.choice = this.#input.recording = undefined;
    } catch (thrown) {
      const { kind, message } = asError(thrown);
      this.#input.error = new HeadwaterError(kind, `${file.name}: ${message}`);
    }
    this.#changed();
  }

  async #load(choice: Choice, events = false): Promise<boolean> {
    clearTimeout(this.#amending);
    const before = this.#input.recording?.events;
    if (!(await this.#input.load(choice, events))) return false;
    const spikes = this.#input.recording?.events;
    // Only a new kind of data changes the method, since the others take spikes too, in bins.
    if (spikes !== before && spikes !== this.#setup.entry?.events)
      this.#setup.method = methods.find((m) => m.events === spikes)?.name ?? "infer";
    this.#session.show(undefined);
    this.#changed();
    return true;
  }

  #amend(key: string, value: string | undefined): void {
    const { choice } = this.#input;
    if (!choice) return;
    const amended = { ...choice, settings: { ...choice.settings, [key]: value } };
    this.#input.choice = amended;
    clearTimeout(this.#amending);
    this.#amending = setTimeout(() => this.#load(amended, this.#setup.entry?.events), typingMilliseconds);
  }

  #choose(method: string): void {
    const { choice, recording, error } = this.#input;
    if (this.#borrowed && this.#example?.method === this.#setup.method) this.#setup.settings = {};
    [this.#setup.method, this.#borrowed] = [method, false];
    const events = this.#setup.entry?.events;
    // The same table can be samples or spike times.
    if (choice && "files" in choice && (error || events !== recording?.events)) this.#load(choice, events);
    this.#changed();
  }

  #changed(): void {
    this.#session.error = undefined;
    this.#setup.check(this.#session.runner, this.#input.recording);
  }

  #run(): void {
    const { recording } = this.#input;
    if (recording) this.#session.run(() => this.#setup.job(recording)).catch(() => {}); // the session shows it
  }

  protected override render(): TemplateResult {
    const { recording, busy } = this.#input;
    const { leftOut } = this.#setup;
    const include = (names: readonly string[], wanted: boolean) => {
      for (const name of names) leftOut[wanted ? "delete" : "add"](name);
      this.#changed();
    };
    return html`<div class="column side">
        ${dataPanel(this.#input, {
          example: this.#example,
          pick: (example) => this.#pick(example),
          open: (files) => this.#open(files),
          amend: (key, value) => this.#amend(key, value),
        })}
        ${setupPanel(this.#setup, this.#session, {
          ready: Boolean(recording) && !busy,
          choose: (method) => this.#choose(method),
          changed: () => this.#changed(),
          run: () => {
            this.#run();
            // On a phone, or below the advanced settings, the result is out of sight.
            this.querySelector(".result .toolbar")?.scrollIntoView({ block: "nearest" });
          },
        })}
        <headwater-companion class="card"></headwater-companion>
      </div>
      <div class="column">${recording ? recordingPanel(recording, leftOut, include) : nothing} ${this.#result()}</div>`;
  }

  #result(): TemplateResult {
    const { running, finding, provisional } = this.#session;
    const shown = provisional ?? finding;
    const waiting = running || this.#input.busy ? "Working…" : "Run the analysis to see who drives whom.";
    return html`<section class="card result" aria-labelledby="result-title" aria-busy=${Boolean(running)}>
      <div class="toolbar">
        <h2 id="result-title"><span class="step">3</span>Result</h2>
        ${running ? html`<div class="activity">${progress(running)}<button id="cancel" @click=${() => this.#session.cancel()}>Cancel</button></div>` : nothing}
      </div>
      ${shown ? html`<div class=${running && !provisional ? "stale" : ""}>${resultView(shown)}</div>` : html`<p class="empty">${waiting}</p>`}
    </section>`;
  }
}
define("headwater-app", App);
