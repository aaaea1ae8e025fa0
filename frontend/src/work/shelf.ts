import { Recording } from "../engine/recording.ts";
import type { Checkpoint } from "../engine/runner.ts";
import { pathOf } from "../engine/sources.ts";
import { asError } from "../errors.ts";
import { digest, newName } from "../names.ts";
import type { Result } from "../result.ts";
import type { Finding } from "../session.ts";
import { type Database, newestFirst, openDatabase, stores, sweep, type Writing } from "./database.ts";
import type { Desk, Entry } from "./desk.ts";
import type { Data } from "./draft.ts";

/** Anything larger is used, but not stored. */
export const mostStoredBytes = 256 * 2 ** 20;
/** What is no longer wanted is deleted once the work has been left alone for this long. */
const quietMilliseconds = 2000;
const later = "a later release of Headwater has stored its work here; reload the page";

/**
 * Keeps the user's work in this browser. Where the browser will not, or has no room, the page works on,
 * `problem` says why, and this visit's files and findings are still at hand.
 */
export class Shelf {
  problem: string | undefined;
  readonly #tab = tabName();
  readonly #database: Promise<Database>;
  readonly #files = new Map<string, readonly File[]>();
  readonly #unstored = new Map<string, Finding>();
  /** The recordings that came from the shelf, and need not be stored again. */
  readonly #loaded = new WeakSet<Recording>();
  #sweeping: ReturnType<typeof setTimeout> | undefined;
  readonly #changed: () => void;

  constructor(changed: () => void) {
    this.#changed = changed;
    this.#database = openDatabase(() => this.#fail(later));
  }

  /** This tab's desk. A new tab starts from the one that was used last. */
  desk(): Promise<Desk | undefined> {
    return this.#use(async (db) => (await db.get("desks", this.#tab)) ?? newestFirst(await db.getAll("desks"))[0]);
  }

  async entries(): Promise<Entry[] | undefined> {
    return this.#use(async (db) => newestFirst(await db.getAll("entries")));
  }

  async finding(id: string): Promise<Finding | undefined> {
    return this.#unstored.get(id) ?? this.#use((db) => db.get("findings", id));
  }

  async recording({ digest, origin }: Data): Promise<Recording | undefined> {
    const buffer = await this.#use((db) => db.get("recordings", digest));
    const recording = buffer && new Recording(new Uint8Array(buffer), origin);
    if (recording) this.#loaded.add(recording);
    return recording;
  }

  /** Gives a name for files, which are stored only by `saveFiles`. */
  name(files: readonly File[]): string {
    const name = newName();
    this.#files.set(name, files);
    return name;
  }

  async files(name: string): Promise<readonly File[] | undefined> {
    const stored = async () => await this.#use((db) => db.get("files", name));
    return this.#files.get(name) ?? (await stored())?.map(({ path, content }) => new File([content], path));
  }

  async saveFiles(name: string): Promise<void> {
    const files = this.#files.get(name);
    if (!files || files.reduce((sum, { size }) => sum + size, 0) > mostStoredBytes) return;
    await this.#use(async (db) => {
      if (await db.count("files", name)) return;
      const read = files.map(async (file) => ({ path: pathOf(file), content: await file.arrayBuffer() }));
      await db.put("files", await Promise.all(read), name);
    });
  }

  /** Stores the desk. A new recording is stored in the same step, so that neither is ever there without the other. */
  async saveDesk(desk: Desk, recording?: Recording): Promise<void> {
    const key = desk.draft.data?.digest;
    const fresh = key && recording && !this.#loaded.has(recording) && recording.bytes.length <= mostStoredBytes;
    await this.#write(desk, (writing) =>
      fresh ? [writing.objectStore("recordings").put(recording.bytes.buffer, key)] : [],
    );
  }

  /** Stores an entry with the desk that shows it. */
  async saveEntry(desk: Desk, entry: Entry, finding: Finding): Promise<void> {
    this.#unstored.set(entry.id, finding);
    const stored = await this.#write(desk, (writing) => [
      writing.objectStore("entries").put(entry, entry.id),
      writing.objectStore("findings").put(finding, entry.id),
    ]);
    if (stored) this.#unstored.delete(entry.id);
  }

  checkpoint(question: string): Checkpoint {
    const names = new WeakMap<Result, string>();
    const nameOf = (outline: Result) => {
      const name = names.get(outline) ?? digest(new TextEncoder().encode(JSON.stringify(outline)));
      names.set(outline, name);
      return name;
    };
    return {
      restore: async (outline) => {
        const all = IDBKeyRange.bound([question, nameOf(outline), 0], [question, nameOf(outline), Infinity]);
        return (await this.#use((db) => db.getAll("units", all))) ?? [];
      },
      save: (outline, unit) => this.#use((db) => db.put("units", unit, [question, nameOf(outline), unit.part.unit])),
      forget: (outline, unit) => this.#use((db) => db.delete("units", [question, nameOf(outline), unit])),
    };
  }

  /** Whether another open tab is working on this question. */
  async isTaken(question: string): Promise<boolean> {
    const locks = await navigator.locks?.query().catch(() => undefined);
    return locks?.held?.some(({ name }) => name === question) ?? false;
  }

  /** Tells other tabs, until `work` settles or this tab closes, that it is working on this question. */
  take(question: string, work: Promise<unknown>): void {
    navigator.locks?.request(question, { mode: "shared" }, () => work).catch(() => {}); // the work's owner reports it
  }

  async clear(): Promise<void> {
    this.#files.clear();
    this.#unstored.clear();
    this.problem = undefined;
    await this.#use((db) => Promise.all(stores.map((name) => db.clear(name))));
  }

  /** It commits without waiting for any answer, so that the page may be left at once. */
  #write(desk: Desk, more: (writing: Writing) => Promise<unknown>[]): Promise<true | undefined> {
    clearTimeout(this.#sweeping);
    this.#sweeping = setTimeout(() => this.#use((db) => sweep(db.transaction(stores, "readwrite"))), quietMilliseconds);
    return this.#use(async (db) => {
      const writing = db.transaction(stores, "readwrite");
      const puts = [writing.objectStore("desks").put({ ...desk, time: Date.now() }, this.#tab), ...more(writing)];
      writing.commit();
      await Promise.all([...puts, writing.done]);
      return true as const;
    });
  }

  async #use<T>(work: (database: Database) => Promise<T>): Promise<T | undefined> {
    try {
      return await work(await this.#database);
    } catch (thrown) {
      const known: Record<string, string> = { VersionError: later, QuotaExceededError: "it has no room left" };
      this.#fail((thrown instanceof DOMException && known[thrown.name]) || asError(thrown).message);
      return undefined;
    }
  }

  #fail(why: string): void {
    this.problem ??= why;
    this.#changed();
  }
}

/** It outlasts a reload, so that two tabs each come back to their own work. */
function tabName(): string {
  const key = "headwater-tab-1";
  try {
    const name = sessionStorage.getItem(key) ?? newName();
    sessionStorage.setItem(key, name);
    return name;
  } catch {
    return newName(); // storage may be forbidden
  }
}
