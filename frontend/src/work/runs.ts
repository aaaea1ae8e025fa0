import type { ReactiveControllerHost } from "lit";
import { link } from "../companion/link.ts";
import type { Recording } from "../engine/recording.ts";
import type { Job } from "../engine/runner.ts";
import { spell, tab } from "../engine/tab.ts";
import { asError, HeadwaterError } from "../errors.ts";
import { type Forecast, forecast, needsTrial } from "../place.ts";
import { type Finding, Session } from "../session.ts";
import { type Draft, jobOf, questionOf, settingsOf, titleOf } from "./draft.ts";
import { typingMilliseconds } from "./editor.ts";
import type { Store } from "./store.ts";

/** Runs the draft. A run belongs to the draft as it was at the start, and goes on whatever the user then changes. */
export class Runs {
  readonly session: Session;
  /** The user asked for a run during a long one, and is being asked what should become of that. */
  asking = false;
  forecast: Forecast | undefined;
  /** Why the draft could not run as it is set. */
  objection: HeadwaterError | undefined;
  #checked: { draft: Draft; recording: Recording | undefined; abort: AbortController } | undefined;
  readonly #store: Store;
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost, store: Store) {
    [this.#host, this.#store, this.session] = [host, store, new Session(host)];
  }

  request(): void {
    this.asking = this.session.costly;
    if (!this.asking) this.start();
    this.#host.requestUpdate();
  }

  /** With `beside`, a job that is running on the companion stays there, in its list. */
  start(beside = false): void {
    const { draft, recording } = this.#store;
    if (!recording) return;
    if (beside) this.session.leave();
    this.#run(draft, recording, false);
  }

  /** Takes back the request that is being asked about. */
  withdraw(): void {
    this.asking = false;
    this.#host.requestUpdate();
  }

  cancel(): void {
    const { pending } = this.#store.desk;
    this.session.cancel();
    this.#store.change({ pending: pending && { draft: pending.draft, stopped: true } });
  }

  /** Takes up a run that a reload, a closed tab or a lost line interrupted. */
  async resume(): Promise<void> {
    const { desk, shelf } = this.#store;
    const { pending } = desk;
    if (!pending?.draft.data || pending.stopped || this.session.running) return;
    const { draft, ticket } = pending;
    if (ticket) {
      if (link.pairing) this.#settle(draft, this.session.collect(ticket));
      else this.session.error = new HeadwaterError("failure", "A job is on your companion. Connect to collect it.");
    } else {
      const same = pending.draft.data.digest === desk.draft.data?.digest;
      const recording = same ? this.#store.recording : await shelf.recording(pending.draft.data);
      const taken = await shelf.isTaken(questionOf(draft));
      if (recording && !taken && !this.session.running) this.#run(draft, recording, true);
    }
    this.#host.requestUpdate();
  }

  #run(draft: Draft, recording: Recording, inTab: boolean): void {
    const { shelf } = this.#store;
    const question = questionOf(draft);
    const running = this.session.run(() => jobOf(draft, recording), {
      inTab,
      checkpoint: shelf.checkpoint(question),
      onStart: (ticket) => this.#store.change({ pending: { draft, ticket } }),
    });
    shelf.take(question, running);
    this.#settle(draft, running);
  }

  async #settle(draft: Draft, running: Promise<Finding | undefined>): Promise<void> {
    this.asking = false;
    try {
      const finding = await running;
      if (!finding) return;
      const title = draft.data ? titleOf(draft.data.origin) : "";
      const detail = spell(settingsOf(draft)).join(" ");
      this.#store.add("result", { title, analysis: draft.method, detail, draft }, finding);
    } catch {
      // The session shows the error.
      if (!this.session.stranded) this.cancel();
    }
  }

  /** Checks the draft and guesses its time, once the user pauses, unless that has been done. */
  check(again = false): void {
    const { draft, recording } = this.#store;
    const last = this.#checked;
    const changed = last?.draft !== draft || last.recording !== recording;
    if (!changed && !again) return;
    last?.abort.abort();
    const abort = new AbortController();
    this.#checked = { draft, recording, abort };
    if (changed) this.forecast = this.objection = undefined;
    if (changed && last?.recording && !this.session.stranded) this.session.error = undefined;
    setTimeout(async () => {
      if (abort.signal.aborted || !recording) return;
      try {
        await this.#foresee(jobOf(draft, recording), abort.signal);
      } catch (thrown) {
        if (!abort.signal.aborted) [this.forecast, this.objection] = [undefined, asError(thrown)];
      }
      this.#host.requestUpdate();
    }, typingMilliseconds);
  }

  /** The rough guess shows at once, and a trial then corrects that of a longer job in the tab. */
  async #foresee(job: Job, signal: AbortSignal): Promise<void> {
    const rough = await forecast(job, signal);
    signal.throwIfAborted();
    [this.forecast, this.objection] = [rough, undefined];
    this.#host.requestUpdate();
    if (!needsTrial(job, rough) || this.session.running) return;
    const seconds = await tab.trial(job, signal);
    if (!signal.aborted) this.forecast = { ...rough, seconds };
  }
}
