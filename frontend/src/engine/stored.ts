// Results as files.
import type { Settings } from "../catalog.ts";
import { commandLine } from "../command.ts";
import type { Result } from "../result.ts";
import { callEither, heavyPool } from "./pool.ts";
import type { Subject } from "./protocol.ts";

interface Stored {
  result: Result;
  command: string;
}

/** Checks a stored result, and gives it in today's format with the command that repeats it. */
export async function openStored(text: string, signal?: AbortSignal): Promise<Stored> {
  const { value } = await callEither(signal, (thread) => thread.call("open", text));
  return withCommand(value);
}

/** Tests across subjects, as `headwater group` does with one side and `headwater compare` with two. */
export async function testSubjects(sides: Subject[][], settings: Settings, signal?: AbortSignal): Promise<Stored> {
  const { value } = await callEither(signal, (thread) => thread.call("subjects", { settings, sides }));
  return withCommand(value);
}

function withCommand({ result, args }: { result: Result; args: string[] }): Stored {
  const { analysis, run } = result;
  // The command compare gives a contrast when its files are results.
  const command = commandLine(analysis === "contrast" ? "compare" : analysis, run.files ?? [], args);
  return { result, command };
}

const resultFormats = {
  json: "application/json",
  csv: "text/csv",
  "matrix.csv": "text/csv",
  "sure_matrix.csv": "text/csv",
  "same_time.csv": "text/csv",
  "spectrum.csv": "text/csv",
  "course.csv": "text/csv",
  html: "text/html",
  pdf: "application/pdf",
  svg: "image/svg+xml",
  png: "image/png",
  graphml: "application/graphml+xml",
  dot: "text/vnd.graphviz",
  mat: "application/x-matlab-data",
};
export type ResultFormat = keyof typeof resultFormats;

/** Writes a result as the command's `-o` does. */
export async function writeResult(result: Result, format: ResultFormat): Promise<Blob> {
  const { bytes } = await callEither(undefined, (thread) => thread.call("export", { result, format }));
  return new Blob([bytes], { type: resultFormats[format] });
}

/** Loads the second module ahead of its use. */
export async function loadHeavy(): Promise<void> {
  await heavyPool.use({}, async () => {});
}
