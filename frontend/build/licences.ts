import { readdir, readFile, writeFile } from "node:fs/promises";

/** Writes the licence of every npm package that the bundle's inputs came from. */
export async function writeLicences(path: string, inputs: readonly string[]): Promise<void> {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const sections = ["The scripts and the font of this site include these packages."];
  for (const folder of [...folders].sort()) {
    const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
    if (file)
      sections.push(`== ${folder.replace(/^.*node_modules\//, "")}\n\n${await readFile(`${folder}/${file}`, "utf8")}`);
  }
  await writeFile(path, sections.join("\n\n"));
}
