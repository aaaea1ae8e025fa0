// The ways to get a recording: from files, a simulation or arrays.
import type { Settings } from "../catalog.ts";
import { HeadwaterError } from "../errors.ts";
import { download } from "./assets.ts";
import { callEither, pool } from "./pool.ts";
import { encode, Recording } from "./recording.ts";

/** A file, or its address. A File's name may hold a path, as in `phy/spike_times.npy`. */
export type Source = Blob | URL | string;

export function isSource(data: unknown): data is Source {
  return typeof data === "string" || data instanceof URL || data instanceof Blob;
}

/** Files past this size are read only if the settings choose a part of them. */
const mostFileBytes = 2 ** 30;

export async function toFile(source: Source, signal?: AbortSignal): Promise<File> {
  if (source instanceof File) return source;
  if (source instanceof Blob) return new File([source], "data");
  if (!isSource(source)) throw new HeadwaterError("input", `${source} is not a file, a Blob or an address`);
  const url = new URL(source, document.baseURI);
  const name = url.protocol.startsWith("http") && decodeURIComponent(url.pathname.split("/").pop() ?? "");
  return new File([await download(url, signal)], name || "data");
}

export async function readFiles(
  sources: readonly Source[],
  settings: Settings,
  events: boolean,
  signal?: AbortSignal,
): Promise<Recording> {
  pool.warm(1);
  const files = await Promise.all(sources.map((source) => toFile(source, signal)));
  const paths = distinct(files.map(pathOf));
  const names = [...new Set(paths.map((path) => path.replace(/\/.*/s, "")))];
  // A spike sorter's folder holds large files that are never opened.
  const size = files.reduce((sum, file, i) => sum + (paths[i]?.includes("/") ? 0 : file.size), 0);
  if (size > mostFileBytes && !(events || settings.processes || settings.to || settings.epochs || settings.peek)) {
    throw new HeadwaterError(
      "too-large",
      `${(size / 2 ** 30).toFixed(1)} GiB is more than a tab can read at once. Read a part of it with --processes or --to, or use the headwater command.`,
    );
  }
  const { bytes } = await callEither(signal, (thread) =>
    thread.call("read", { paths, names, settings, events }, files),
  );
  return new Recording(bytes, { files: names, reading: settings });
}

export function pathOf(file: File): string {
  return file.webkitRelativePath || file.name;
}

/** Files from different folders may share a name. */
function distinct(paths: readonly string[]): string[] {
  const seen = new Map<string, number>();
  return paths.map((path) => {
    const count = (seen.get(path) ?? 0) + 1;
    seen.set(path, count);
    return count > 1 ? `(${count}) ${path}` : path;
  });
}

export async function simulateSystem(system: string, settings: Settings, signal?: AbortSignal): Promise<Recording> {
  const { bytes, value } = await pool.use({ signal, urgent: true }, (thread) =>
    thread.call("simulate", { system, settings }),
  );
  return new Recording(bytes, { files: [], reading: {}, truth: value.truth, simulation: [system, ...value.args] });
}

/** The values of each process, by name. NaN or null marks a gap. */
export type Columns = Readonly<Record<string, ArrayLike<number | null>>>;

/** Makes a recording of one trial's columns, or of a list of trials. */
export function fromArrays(
  data: Columns | readonly Columns[],
  options: { rate?: number; events?: boolean } = {},
): Recording {
  const trials: readonly Columns[] = Array.isArray(data) ? data : [data];
  const names = Object.keys(trials[0] ?? {});
  if (names.length === 0) throw new HeadwaterError("input", "there are no columns; give them as { name: values }");
  const columns = trials.flatMap((trial, i) => {
    if (Object.keys(trial).length !== names.length || !names.every((name) => name in trial)) {
      throw new HeadwaterError("input", `trial ${i + 1} does not have the processes of the first: ${names.join(", ")}`);
    }
    return names.map((name) => numbers(name, trial[name]));
  });
  const header = { names, trials: trials.map(() => ""), rate: options.rate ?? 0, events: options.events ?? false };
  // The command reads these arrays from a file, and must be told what the file does not hold.
  const reading = header.events ? { spike_times: true } : header.rate ? { rate: header.rate } : {};
  return new Recording(encode(header, columns), { files: [], reading });
}

function numbers(name: string, column: ArrayLike<unknown> | undefined): Float64Array {
  if (column?.length === undefined) throw new HeadwaterError("input", `"${name}" is not an array`);
  return Float64Array.from(column, (value, i) => {
    if (typeof value === "number" || value === null) return value ?? Number.NaN;
    throw new HeadwaterError("input", `sample ${i} of "${name}" is not a number; use NaN or null to mark a gap`);
  });
}
