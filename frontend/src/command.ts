import type { Recording } from "./engine/recording.ts";

/** Quotes a word for a POSIX shell, as the Go package internal/base/shell does. */
function quote(word: string): string {
  if (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word)) return word;
  return `'${word.replaceAll("'", `'\\''`).replace(/[^\P{Cc}\n]+/gu, printed)}'`;
}

/** A terminal would act on pasted control characters, so printf makes them. */
function printed(characters: string): string {
  const codes = [...new TextEncoder().encode(characters)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`);
  return `'"$(printf '${codes.join("")}')"'`;
}

function line(words: readonly string[]): string {
  return ["headwater", ...words].map(quote).join(" ");
}

export function commandLine(method: string, files: readonly string[], args: readonly string[]): string {
  const paths = files.map((file) => (file.startsWith("-") ? `./${file}` : file));
  return line([method, ...(paths.length > 0 ? paths : ["data.csv"]), ...args]);
}

/** The command that repeats an analysis of a recording, after simulating it if need be. */
export function commandFor(method: string, { origin }: Recording, args: readonly string[]): string {
  const analysis = commandLine(method, origin.files, args);
  if (!origin.simulation) return analysis;
  return `${line(["simulate", ...origin.simulation, "-o", "data.csv"])} && ${analysis}`;
}
