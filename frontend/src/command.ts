import type { Recording } from "./engine/recording.ts";

/** Quotes a word for a POSIX shell. */
function quote(word: string): string {
  return /^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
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
