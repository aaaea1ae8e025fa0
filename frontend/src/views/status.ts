// Progress, errors, warnings and command lines.
import { html, nothing, type TemplateResult } from "lit";
import type { HeadwaterError } from "../errors.ts";
import { secondsLeft } from "../pace.ts";
import { type Forecast, queueSeconds } from "../place.ts";
import type { Running } from "../session.ts";
import { count, duration } from "../words.ts";
import { warningHelp } from "./help.ts";

export function progress({ fraction, done, units, since, before, expected, note }: Running): TemplateResult {
  const elapsed = (performance.now() - since) / 1000;
  const seconds = Math.ceil(secondsLeft(elapsed, (fraction - before) / (1 - before), expected * (1 - before)));
  const left = elapsed > 1.5 && seconds > 0 ? `, about ${duration(seconds)} left` : "";
  return html`<div class="progress">
    <progress aria-label="Progress" max="1" value=${units > 0 ? fraction : nothing}></progress>
    <span class="hint">${note ?? (units > 0 ? `${done} of ${units} done${left}` : "Starting…")}</span>
  </div>`;
}

export function timeText(forecast: Forecast): string {
  const { place } = forecast.runner;
  const wait = queueSeconds(forecast);
  const roughly = (seconds: number) => duration(Number(seconds.toPrecision(1)));
  const queue = wait >= 1 ? `, with ${roughly(wait)} of waiting for other jobs` : "";
  if (Number.isNaN(forecast.seconds)) return `Too large to estimate here; it runs ${place}${queue}`;
  const seconds = forecast.seconds + wait;
  return `${seconds < 1 ? "Under a second" : `Roughly ${roughly(seconds)}`} ${place}${queue}`;
}

/** Stands above a result that does not answer what the page now shows. */
export function oldMark(why: string, run?: () => void): TemplateResult {
  return html`<div class="message warning old" role="status"><p><b>This result is old.</b> ${why}</p>
    ${run ? html`<button @click=${run}>Run again</button>` : nothing}</div>`;
}

export interface Answers {
  keep(): void;
  replace(): void;
  /** Where the long job can go on beside the new one. */
  beside?: (() => void) | undefined;
}

/** Asks before a new run takes the place of a long one. */
export function askFirst({ keep, replace, beside }: Answers): TemplateResult {
  return html`<div class="message warning asking" role="alert"><p>A long job is still running.</p>
    <p class="choices">
      <button type="button" @click=${keep}>Let it finish</button>
      ${beside ? html`<button type="button" @click=${beside}>Run this one too</button>` : nothing}
      <button type="button" @click=${replace}>Stop it and run this one</button>
    </p>
  </div>`;
}

export function problem(error: HeadwaterError | undefined): TemplateResult | typeof nothing {
  if (!error) return nothing;
  return html`<div class="message error" role="alert"><p>${error.message}</p>${error.command ? commandBox(error.command) : nothing}</div>`;
}

export function remarks(warnings: readonly string[], notes: readonly string[], help = warningHelp): TemplateResult {
  const shown = 3;
  const folded = [...warnings.slice(shown).map((text) => html`${text}${help(text)}`), ...notes];
  const more = warnings.length > shown ? `${count(warnings.length - shown, "more warning")}, ` : "";
  return html`${warnings.slice(0, shown).map((text) => html`<p class="message warning"><b>Warning:</b> ${text}${help(text)}</p>`)}
  ${
    folded.length > 0
      ? html`<details class="notes"><summary>${more}${count(notes.length, "note")} on what was decided</summary>
          <ul>${folded.map((text) => html`<li>${text}</li>`)}</ul></details>`
      : nothing
  }`;
}

export function commandBox(command: string): TemplateResult {
  return html`<div class="command"><code tabindex="0">${command}</code><button type="button" @click=${copy}>Copy command</button></div>`;
}

async function copy(event: Event): Promise<void> {
  const button = event.currentTarget as HTMLButtonElement;
  const code = button.previousElementSibling as HTMLElement;
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
    button.dataset.said = "Copied";
  } catch {
    // The clipboard needs https and permission.
    getSelection()?.selectAllChildren(code);
    button.dataset.said = "Selected: press Ctrl+C";
  }
  setTimeout(() => delete button.dataset.said, 2000);
}
