import type { ReactiveControllerHost } from "lit";
import { methods } from "../catalog.ts";
import { digest } from "../names.ts";
import { type Choice, type Draft, methodOf, sameSource } from "./draft.ts";
import type { Example } from "./examples.ts";
import { Reader, type ReadOptions } from "./reader.ts";
import type { Store } from "./store.ts";

/** A pause in typing, after which what was typed is tried. */
export const typingMilliseconds = 300;

/** The user's changes to the data and the settings. None of them touches a result or a run. */
export class Editor {
  readonly reader: Reader;
  readonly #store: Store;

  constructor(host: ReactiveControllerHost, store: Store) {
    this.#store = store;
    this.reader = new Reader(host, store.shelf);
  }

  /** Whether the recording is what the user last chose, and so may be analysed. */
  get ready(): boolean {
    return Boolean(this.#store.recording) && !this.reader.attempt;
  }

  /** Whether the attempt only reads the present data in another way. */
  get amending(): boolean {
    const { attempt } = this.reader;
    return Boolean(attempt && sameSource(attempt.choice, this.#store.draft.data?.choice));
  }

  /** Gives whether the example is now the data. */
  pick({ title, system, parameters, method, settings }: Example): Promise<boolean> {
    const before = this.#store.draft.typed[method];
    return this.#read({ system, settings: parameters }, {}, ({ typed }) => ({
      method,
      leftOut: [],
      example: { title, method, settings },
      // What was typed while it loaded is meant for it.
      typed: typed[method] === before ? { ...typed, [method]: {} } : typed,
    }));
  }

  open(files: readonly File[]): void {
    const events = methodOf(this.#store.draft)?.events ?? false;
    this.#read({ files: this.#store.shelf.name(files), settings: {}, events }, { eitherKind: true });
  }

  /** Reads the draft's data again, if the shelf no longer has its recording. */
  async recover(): Promise<void> {
    const { data } = this.#store.draft;
    if (data && !this.#store.recording) await this.#read(data.choice);
  }

  /** Takes up a draft from the history. */
  async adopt(draft: Draft, result: string): Promise<void> {
    const recording = draft.data && (await this.#store.shelf.recording(draft.data));
    const typed = { ...this.#store.draft.typed, [draft.method]: draft.typed[draft.method] ?? {} };
    this.reader.drop();
    this.#store.change({ draft: { ...draft, typed, backend: "auto" }, result, apart: undefined }, recording);
    await this.recover();
  }

  /** Changes one setting of how a choice is read or simulated. */
  amend(choice: Choice, key: string, value: string | undefined): void {
    this.#read({ ...choice, settings: { ...choice.settings, [key]: value } }, { delay: typingMilliseconds });
  }

  /** Gives up an attempt, and goes on with the recording that there is. */
  revert(): void {
    const { draft, recording } = this.#store;
    this.reader.drop();
    if (methodOf(draft)?.events && !recording?.events) this.#store.edit({ method: methodFor(false) });
  }

  set(key: string, value: string | undefined): void {
    const { typed, method } = this.#store.draft;
    this.#store.edit({ typed: { ...typed, [method]: { ...typed[method], [key]: value } } });
  }

  include(names: readonly string[], wanted: boolean): void {
    const others = this.#store.draft.leftOut.filter((name) => !names.includes(name));
    this.#store.edit({ leftOut: wanted ? others : [...others, ...names] });
  }

  choose(method: string): void {
    this.#store.edit({ method });
    const { draft, recording } = this.#store;
    const events = methodOf(draft)?.events ?? false;
    const { attempt } = this.reader;
    const choice = attempt?.choice ?? draft.data?.choice;
    if (!choice || !("files" in choice) || events === choice.events) return;
    // The same table can be samples or spike times.
    if (attempt || !(events && recording?.events)) this.#read({ ...choice, events });
  }

  /** The draft changes only once the choice has been read. */
  async #read(wanted: Choice, options?: ReadOptions, more?: (draft: Draft) => Partial<Draft>): Promise<boolean> {
    const read = await this.reader.read(wanted, options);
    if (!read) return false;
    const { choice, recording } = read;
    const { draft, shelf } = this.#store;
    const { bytes, origin, events, names } = recording;
    const same = sameSource(choice, draft.data?.choice);
    // Samples need a method for samples. Only a new kind of data calls for spikes, since the others take them in bins.
    const unsuited = events ? !this.#store.recording?.events && !same : true;
    const flips = unsuited && events !== methodOf(draft)?.events;
    const changed: Draft = {
      ...draft,
      data: { choice, origin, digest: digest(bytes), bytes: bytes.length },
      leftOut: same ? draft.leftOut.filter((name) => names.includes(name)) : [],
      example: same ? draft.example : undefined,
      method: flips ? methodFor(events) : draft.method,
      ...more?.(draft),
    };
    this.#store.change({ draft: changed }, recording);
    if ("files" in choice) shelf.saveFiles(choice.files);
    return true;
  }
}

function methodFor(events: boolean): string {
  return methods.find((method) => method.events === events)?.name ?? "infer";
}
