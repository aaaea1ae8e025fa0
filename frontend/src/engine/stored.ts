// Results as files.
import { commandLine } from "../command.ts";
import type { Result } from "../result.ts";
import { callEither } from "./pool.ts";

/** Checks a stored result, and gives it in today's format with the command that repeats it. */
export async function openStored(text: string): Promise<{ result: Result; command: string }> {
  const { value } = await callEither(undefined, (thread) => thread.call("open", text));
  const { analysis, run } = value.result;
  // The command compare gives a contrast when its files are results.
  const command = commandLine(analysis === "contrast" ? "compare" : analysis, run.files ?? [], value.args);
  return { result: value.result, command };
}

const resultFormats = {
  json: "application/json",
  csv: "text/csv",
  "matrix.csv": "text/csv",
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
