import { html, nothing, type TemplateResult } from "lit";
import { repeat } from "lit/directives/repeat.js";
import { describe } from "../companion/follow.ts";
import { link } from "../companion/link.ts";
import type { Listed } from "../companion/protocol.ts";
import { capital } from "../words.ts";
import { titleOf } from "../work/draft.ts";
import type { Work } from "../work/work.ts";
import { when } from "./history-panel.ts";

/** The companion's jobs, whichever page sent them. */
export function jobsPanel(work: Work): TemplateResult | typeof nothing {
  if (link.state !== "on" || link.jobs.length === 0) return nothing;
  return html`<section class="card jobs" aria-labelledby="jobs-title">
    <h2 id="jobs-title">Jobs on the companion</h2>
    <ul class="items">${repeat(
      link.jobs.toReversed(),
      ({ job }) => job,
      (listed) => item(listed, work),
    )}</ul>
  </section>`;
}

function item(listed: Listed, { runs, viewer }: Work): TemplateResult {
  const { job, analysis, state, submitted, files = [], status, message } = listed;
  const own = runs.session.ticket?.id === job;
  const ended = state === "done" || state === "failed" || state === "cancelled";
  const show = () => (own ? viewer.close() : viewer.follow(listed));
  const cancel = () => (own ? runs.cancel() : link.send({ type: "cancel", job }));
  return html`<li data-state=${state}>
    <b>${[capital(analysis), titleOf({ files, reading: {} })].filter(Boolean).join(" · ")}</b>
    <span class="hint">${when(1000 * submitted)} · ${status ? describe(status) : (message ?? capital(state))}</span>
    <p class="choices">
      ${state === "done" || !ended ? html`<button @click=${show}>${ended ? "Collect" : "Follow"}</button>` : nothing}
      ${ended ? html`<button @click=${() => link.release(job)}>Remove</button>` : html`<button @click=${cancel}>Cancel job</button>`}
    </p>
  </li>`;
}
