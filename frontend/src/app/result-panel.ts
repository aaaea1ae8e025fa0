import { html, nothing, type TemplateResult } from "lit";
import { resultView } from "../views/result.ts";
import { oldMark, progress } from "../views/status.ts";
import { titleOf, whyOld } from "../work/draft.ts";
import type { Work } from "../work/work.ts";

function card(busy: boolean, title: unknown, tools: unknown, body: unknown): TemplateResult {
  return html`<section class="card result" aria-labelledby="result-title" aria-busy=${busy}>
    <div class="toolbar"><h2 id="result-title">${title}</h2>${tools}</div>
    ${body}
  </section>`;
}

/** The answer to the draft, or the last answer marked as old. */
export function resultPanel(work: Work): TemplateResult {
  const { store, runs, editor } = work;
  const { running, provisional } = runs.session;
  const finding = provisional ?? store.shown("result")?.finding;
  const started = running && store.desk.pending?.draft;
  const behind = started && whyOld(started, store.draft);
  const why = provisional ? behind : work.whyOld;
  const tools = running
    ? html`<div class="activity">${progress(running)}<button id="cancel" @click=${() => runs.cancel()}>Cancel</button></div>`
    : nothing;
  const mark = behind
    ? html`<p class="message warning old">This run began before your last change. ${behind}</p>`
    : finding && why
      ? oldMark(why, running || !editor.ready ? undefined : () => work.run())
      : nothing;
  const working = running || work.starting || editor.reader.attempt?.busy;
  const body = finding
    ? html`<div class=${why || (running && !provisional) ? "stale" : ""}>${resultView(finding)}</div>`
    : html`<p class="empty">${working ? "Working…" : "Run the analysis to see who drives whom."}</p>`;
  return card(Boolean(running), html`<span class="step">3</span>Result`, tools, html`${mark}${body}`);
}

/** A result that is not of the loaded recording, and so is shown without it. */
export function apartPanel(work: Work): TemplateResult | typeof nothing {
  const { store, viewer, editor, runs } = work;
  const { running } = viewer.session;
  if (running) {
    const stop = html`<button @click=${() => viewer.close()}>${viewer.session.ticket ? "Stop following" : "Cancel"}</button>`;
    const tools = html`<div class="activity">${progress(running)}${stop}</div>`;
    return card(true, "Result", tools, html`<p class="empty">Working…</p>`);
  }
  const shown = store.shown("apart");
  if (!shown) return nothing;
  const { id, title, draft } = shown.entry;
  const { data } = store.draft;
  const back = runs.session.running ? "Back to the run" : data ? `Back to ${titleOf(data.origin)}` : "Close";
  const tools = html`<p class="choices">
    ${draft ? html`<button @click=${() => editor.adopt(draft, id)}>Use its data and settings</button>` : nothing}
    <button @click=${() => viewer.close()}>${back}</button>
  </p>`;
  return card(false, html`Result <span class="whence">${title}</span>`, tools, resultView(shown.finding));
}
