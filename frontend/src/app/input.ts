import type { ReactiveControllerHost } from "lit";
import type { Recording } from "../engine/recording.ts";
import { readFiles, simulateSystem } from "../engine/sources.ts";
import { asError, type HeadwaterError } from "../errors.ts";
import type { Texts } from "./examples.ts";

/** Files and how to read them, or a system and its parameters. */
export type Choice = { files: readonly File[]; settings: Texts } | { system: string; settings: Texts };

/** The data that the user chose. A choice that fails stays, to be corrected, and so does the last good recording. */
export class Input {
  choice: Choice | undefined;
  recording: Recording | undefined;
  error: HeadwaterError | undefined;
  busy = false;
  #abort: AbortController | undefined;
  readonly #host: ReactiveControllerHost;

  constructor(host: ReactiveControllerHost) {
    this.#host = host;
  }

  /** Gives whether the choice is now the recording. With `events`, files are first tried as spike times. */
  async load(choice: Choice, events: boolean): Promise<boolean> {
    this.#abort?.abort();
    this.#abort = new AbortController();
    const { signal } = this.#abort;
    [this.choice, this.busy] = [choice, true];
    this.#host.requestUpdate();
    try {
      const recording = await ("files" in choice
        ? readFiles(choice.files, choice.settings, events, signal)
        : simulateSystem(choice.system, choice.settings, signal));
      if (!signal.aborted) [this.recording, this.error] = [recording, undefined];
    } catch (thrown) {
      if (!signal.aborted) this.error = asError(thrown);
    }
    if (signal.aborted) return false;
    this.busy = false;
    this.#host.requestUpdate();
    return !this.error;
  }

  cancel(): void {
    this.#abort?.abort();
    this.busy = false;
    this.#host.requestUpdate();
  }
}

/** The files of a drop, with those inside folders named by their paths. */
export async function dropped(transfer: DataTransfer): Promise<File[]> {
  const entries = [...transfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return [...transfer.files];
  return (await Promise.all(entries.map((entry) => filesOf(entry, true)))).flat();
}

async function filesOf(entry: FileSystemEntry, descend: boolean): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1))];
  }
  const files: File[] = [];
  // The readers look no deeper than one folder.
  const reader = descend && (entry as FileSystemDirectoryEntry).createReader();
  while (reader) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) break;
    files.push(...(await Promise.all(batch.map((inner) => filesOf(inner, false)))).flat());
  }
  return files;
}
