import type { ReactiveControllerHost } from "lit";
import type { Recording } from "../engine/recording.ts";
import { digest, newName } from "../names.ts";
import type { Finding } from "../session.ts";
import { mostEntries } from "./database.ts";
import { type Desk, type Entry, emptyDesk } from "./desk.ts";
import { type Draft, questionOf } from "./draft.ts";
import { Shelf } from "./shelf.ts";

/** An entry with its finding. */
export interface Shown {
  entry: Entry;
  finding: Finding;
}

/** The desk, with what it refers to loaded. Every change goes through here, and is stored and drawn. */
export class Store {
  desk: Desk = emptyDesk;
  /** That of the draft's data. */
  recording: Recording | undefined;
  /** Newest first. */
  history: readonly Entry[] = [];
  readonly shelf: Shelf;
  readonly #findings = new Map<string, Finding>();
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
    this.shelf = new Shelf(() => host.requestUpdate());
  }

  get draft(): Draft {
    return this.desk.draft;
  }

  shown(place: "result" | "apart"): Shown | undefined {
    const entry = this.history.find(({ id }) => id === this.desk[place]);
    const finding = entry && this.#findings.get(entry.id);
    return entry && finding && { entry, finding };
  }

  /** Takes up the stored work, unless the user has begun anew meanwhile. Gives whether it did. */
  async restore(): Promise<boolean> {
    const desk = await this.shelf.desk();
    const recording = desk?.draft.data && (await this.shelf.recording(desk.draft.data));
    for (const id of [desk?.result, desk?.apart]) if (id) await this.load(id);
    this.history = (await this.shelf.entries()) ?? [];
    this.#host.requestUpdate();
    if (!desk || this.desk !== emptyDesk) return false;
    this.change(desk, recording);
    return true;
  }

  /** Readies an entry to be shown, and gives whether it is still stored. */
  async load(id: string): Promise<boolean> {
    const finding = await this.shelf.finding(id);
    if (finding) this.#findings.set(id, finding);
    return finding !== undefined;
  }

  /** A change of the draft's data comes with its recording. */
  change(change: Partial<Desk>, recording?: Recording): void {
    const before = this.draft.data?.digest;
    this.desk = { ...this.desk, ...change };
    if (recording || this.draft.data?.digest !== before) this.recording = recording;
    this.shelf.saveDesk(this.desk, recording);
    this.#host.requestUpdate();
  }

  edit(change: Partial<Draft>): void {
    this.change({ draft: { ...this.draft, ...change } });
  }

  /** Adds a finding to the history, in place of an earlier answer to the same question, and shows it. */
  async add(place: "result" | "apart", about: Omit<Entry, "id" | "time">, finding: Finding): Promise<void> {
    const id = about.draft ? digest(new TextEncoder().encode(questionOf(about.draft))) : newName();
    const entry = { ...about, id, time: Date.now() };
    this.history = [entry, ...this.history.filter((other) => other.id !== id)].filter(
      (other, i) => i < mostEntries || other.id === this.desk.result,
    );
    this.desk = { ...this.desk, [place]: id, ...(place === "result" && { pending: undefined }) };
    for (const key of this.#findings.keys()) {
      if (key !== this.desk.result && key !== this.desk.apart) this.#findings.delete(key);
    }
    this.#findings.set(id, finding);
    this.#host.requestUpdate();
    await this.shelf.saveEntry(this.desk, entry, finding);
  }

  async clear(): Promise<void> {
    [this.desk, this.recording, this.history] = [emptyDesk, undefined, []];
    this.#findings.clear();
    await this.shelf.clear();
    this.#host.requestUpdate();
  }
}
