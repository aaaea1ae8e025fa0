import { html, nothing, type TemplateResult } from "lit";
import "../companion/panel.ts";
import { pool } from "../engine/pool.ts";
import { define, View } from "../views/view.ts";
import { Work } from "../work/work.ts";
import { dataPanel } from "./data-panel.ts";
import { dropped } from "./dropped.ts";
import "./gpu-check.ts";
import { historyPanel } from "./history-panel.ts";
import { jobsPanel } from "./jobs-panel.ts";
import { recordingPanel } from "./recording-panel.ts";
import { apartPanel, resultPanel } from "./result-panel.ts";
import { setupPanel } from "./setup-panel.ts";
import { studyPanel } from "./study-panel.ts";

/** The page: data, then an analysis, then its result. It draws the work, and holds no state of its own. */
class App extends View {
  readonly #work = new Work(this);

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
      this.#work.open(await dropped(event.dataTransfer));
    });
    addEventListener("paste", (event) => this.#paste(event));
    pool.warm(4);
    this.#work.start();
  }

  #paste({ target, clipboardData }: ClipboardEvent): void {
    if (!clipboardData || (target instanceof HTMLInputElement && /text|url|password/.test(target.type))) return;
    // A spreadsheet offers its cells both as text and as a picture.
    const text = clipboardData.getData("text/plain");
    const name = text.trimStart().startsWith("{") ? "pasted.json" : "pasted.txt";
    this.#work.open(text.trim().includes("\n") ? [new File([text], name)] : [...clipboardData.files]);
  }

  protected override render(): TemplateResult {
    const work = this.#work;
    const { store, viewer } = work;
    const apart = store.shown("apart") || viewer.session.running;
    const recording = apart ? undefined : store.recording;
    return html`<headwater-companion class="card"></headwater-companion>
      <div class="column side">
        ${dataPanel(work)} ${setupPanel(work)} ${jobsPanel(work)} ${historyPanel(work)}
        <headwater-gpu-check class="card"></headwater-gpu-check>
      </div>
      <div class="column">
        ${studyPanel(work)} ${recording ? recordingPanel(recording, work) : nothing}
        ${apart ? apartPanel(work) : resultPanel(work)}
      </div>`;
  }
}
define("headwater-app", App);
