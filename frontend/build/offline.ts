// Names the release after all of the site's files, and writes the service worker that keeps them.
import { createHash } from "node:crypto";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { sep } from "node:path";
import { type BuildOptions, build } from "esbuild";

/** Files whose paths start with one of `deferred` are kept only once they have been used. */
export async function writeService(out: string, deferred: readonly string[], options: BuildOptions): Promise<void> {
  const paths = await readdir(out, { recursive: true });
  const all = paths.filter((path) => /\.\w+$/.test(path)).map((path) => path.replaceAll(sep, "/"));
  const hash = createHash("sha256");
  for (const file of all.sort()) hash.update(file).update(await readFile(`${out}/${file}`));
  const release = hash.digest("hex").slice(0, 10);
  for (const file of all.filter((name) => name.endsWith(".html"))) {
    const page = await readFile(`${out}/${file}`, "utf8");
    await writeFile(`${out}/${file}`, page.replace('data-release=""', `data-release="${release}"`));
  }
  const later = all.filter((file) => deferred.some((start) => file.startsWith(start)));
  const files = all.filter((file) => !later.includes(file) && !file.endsWith(".txt"));
  await build({
    ...options,
    format: "iife",
    entryPoints: ["src/offline/service.ts"],
    outfile: `${out}/service.js`,
    define: { SITE: JSON.stringify({ release, files, later }) },
  });
}
