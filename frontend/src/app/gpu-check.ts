import { html, nothing, type TemplateResult } from "lit";
import { checkGPU } from "../engine/gpu.ts";
import { asError } from "../errors.ts";
import { define, View } from "../views/view.ts";

/** The page's `headwater doctor --full`: it checks the browser's GPU, and gives a report for a bug report. */
class GPUCheck extends View {
  #busy = false;
  #found: { report: string; failed: boolean } | undefined;
  #copied = false;

  async #check(): Promise<void> {
    [this.#busy, this.#found, this.#copied] = [true, undefined, false];
    this.requestUpdate();
    this.#found = await checkGPU().catch((thrown) => ({ report: asError(thrown).message, failed: true }));
    this.#busy = false;
    this.requestUpdate();
  }

  async #copy(report: string): Promise<void> {
    try {
      await navigator.clipboard.writeText(report);
      this.#copied = true;
      this.requestUpdate();
    } catch {
      // The clipboard needs https and permission.
      getSelection()?.selectAllChildren(this.querySelector("pre") ?? this);
    }
  }

  protected override render(): TemplateResult {
    const found = this.#found;
    return html`<details>
      <summary>Check this browser's GPU</summary>
      <p class="hint">This compares the GPU's sums with the CPU's on made-up data, and times both. It can take a minute.</p>
      <button ?disabled=${this.#busy} @click=${() => this.#check()}>${this.#busy ? "Checking…" : "Run the check"}</button>
      ${found ? html`<button @click=${() => this.#copy(found.report)}>${this.#copied ? "Copied" : "Copy the report"}</button>` : nothing}
      <div role="status">
        ${found?.failed ? html`<p class="message warning">The check failed. Please paste the report into a bug report.</p>` : nothing}
        ${found ? html`<pre tabindex="0">${found.report}</pre>` : nothing}
      </div>
    </details>`;
  }
}
define("headwater-gpu-check", GPUCheck);
