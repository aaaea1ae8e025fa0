import { type DBSchema, type IDBPDatabase, type IDBPTransaction, openDB } from "idb";
import type { Finished } from "../engine/runner.ts";
import type { Finding } from "../session.ts";
import type { Desk, Entry } from "./desk.ts";
import { type Draft, questionOf } from "./draft.ts";

/** Contents are kept as buffers, since private windows refuse blobs, and a File only points to the disk. */
interface Schema extends DBSchema {
  /** By tab. */
  desks: { key: string; value: Desk & { time: number } };
  entries: { key: string; value: Entry };
  /** By entry. */
  findings: { key: string; value: Finding };
  /** By digest. */
  recordings: { key: string; value: ArrayBuffer };
  files: { key: string; value: { path: string; content: ArrayBuffer }[] };
  units: { key: [question: string, outline: string, unit: number]; value: Finished };
}

export type Database = IDBPDatabase<Schema>;
export const stores = ["desks", "entries", "findings", "recordings", "files", "units"] as const;
export type Writing = IDBPTransaction<Schema, typeof stores, "readwrite">;

/**
 * Each step upgrades the version before it. Add steps, and never change one: browsers hold every version.
 * Findings are drawn as they were stored, so a new format of results needs a step too.
 */
const upgrades: ((database: Database) => void)[] = [
  (database) => {
    for (const name of ["desks", "entries", "findings", "recordings", "files", "units"] as const)
      database.createObjectStore(name);
  },
];

/** `outdated` hears that a later release, in another tab, has taken the database over. */
export async function openDatabase(outdated: () => void): Promise<Database> {
  const database = await openDB<Schema>("headwater", upgrades.length, {
    upgrade(database, from) {
      for (const step of upgrades.slice(from)) step(database);
    },
    blocking() {
      database.close();
      outdated();
    },
  });
  return database;
}

const mostDesks = 8;
export const mostEntries = 20;
/** Older entries keep their results, but lose their recordings, once those of the newer ones take this much. */
const mostHistoryBytes = 512 * 2 ** 20;

export function newestFirst<T extends { time: number }>(all: readonly T[]): T[] {
  return all.toSorted((a, b) => b.time - a.time);
}

/** Deletes the oldest desks and entries, and then all that no desk or entry refers to. */
export async function sweep(writing: Writing): Promise<void> {
  const retain = async (name: (typeof stores)[number], wanted: readonly unknown[]) => {
    const store = writing.objectStore(name);
    const unwanted = (await store.getAllKeys()).filter((key) => !wanted.includes(Array.isArray(key) ? key[0] : key));
    await Promise.all(unwanted.map((key) => store.delete(key)));
  };
  const tabs = await writing.objectStore("desks").getAllKeys();
  const all = (await writing.objectStore("desks").getAll()).map((desk, i) => ({ ...desk, tab: tabs[i] }));
  const desks = newestFirst(all).slice(0, mostDesks);
  const shown = desks.flatMap(({ result, apart }) => [result, apart]);
  const entries = newestFirst(await writing.objectStore("entries").getAll()).filter(
    ({ id }, i) => i < mostEntries || shown.includes(id),
  );
  const drafts: Draft[] = desks.flatMap(({ draft, pending }) => (pending ? [draft, pending.draft] : [draft]));
  const sizes = new Map<string, number>();
  for (const { draft } of entries) {
    if (!draft?.data) continue;
    sizes.set(draft.data.digest, draft.data.bytes);
    if ([...sizes.values()].reduce((a, b) => a + b) > mostHistoryBytes) break;
    drafts.push(draft);
  }
  const data = drafts.flatMap((draft) => draft.data ?? []);
  const ids = entries.map(({ id }) => id);
  const wanted = {
    desks: desks.map(({ tab }) => tab),
    entries: ids,
    findings: ids,
    recordings: data.map(({ digest }) => digest),
    files: [...data.map(({ choice }) => "files" in choice && choice.files), ...desks.map(({ study }) => study?.files)],
    units: desks.map(({ pending }) => pending && questionOf(pending.draft)),
  };
  for (const name of stores) await retain(name, wanted[name]);
}
