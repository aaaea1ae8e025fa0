import { html, nothing, type TemplateResult } from "lit";
import { loadHeavy } from "../engine/stored.ts";
import { capital } from "../words.ts";
import type { Entry } from "../work/desk.ts";
import { mostStoredBytes } from "../work/shelf.ts";
import type { Work } from "../work/work.ts";

const clock = new Intl.DateTimeFormat(undefined, {
  month: "short",
  day: "numeric",
  hour: "numeric",
  minute: "numeric",
});

export function when(milliseconds: number): string {
  return clock.format(milliseconds);
}

async function fetchRest(event: Event): Promise<void> {
  const { dataset } = event.currentTarget as HTMLElement;
  dataset.said = "Fetching…";
  dataset.said = await loadHeavy().then(
    () => "Done",
    () => "The server did not answer",
  );
}

/** Earlier results, and what else the browser keeps. */
export function historyPanel(work: Work): TemplateResult {
  const { history, desk, shelf, draft } = work.store;
  const item = ({ id, time, title, analysis, detail }: Entry) =>
    html`<li><button class="plain" aria-current=${id === (desk.apart ?? desk.result)} @click=${() => work.viewer.recall(id)}>
      <b>${capital(analysis)} · ${title}</b><span class="hint">${when(time)} ${detail}</span>
    </button></li>`;
  const clear = (event: Event) => {
    (event.target as HTMLElement).closest("details")?.removeAttribute("open");
    work.clear();
  };
  const large = (draft.data?.bytes ?? 0) > mostStoredBytes;
  return html`<section class="card history" aria-labelledby="history-title">
    <h2 id="history-title">History</h2>
    ${history.length > 0 ? html`<ul class="items">${history.map(item)}</ul>` : nothing}
    ${
      shelf.problem
        ? html`<p class="message warning" role="alert">This browser is not keeping your work: ${shelf.problem}. Download the results that you need.</p>`
        : html`<p class="hint">Your data, settings and results are kept in this browser. ${large ? "This recording is too large to keep, so after a reload you must choose it again." : nothing}</p>`
    }
    <details class="folded">
      <summary>Work offline</summary>
      <p class="hint">The page works without its server. Excel, MATLAB and HDF5 files, saved results and the downloads under More need a second module, which is fetched at their first use.</p>
      <button @click=${fetchRest}>Fetch it now</button>
    </details>
    <details class="folded">
      <summary>Clear what is kept</summary>
      <p class="hint">This removes all recordings, settings and results from this browser, and stops a run in this tab.</p>
      <button id="clear" @click=${clear}>Clear everything</button>
    </details>
  </section>`;
}
