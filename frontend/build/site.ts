// Writes the static site. Run from frontend/ by scripts/web.sh, with the folder of the
// compiled modules, the path of Go's wasm_exec.js and the folder to write.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { copyFile, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { type BuildOptions, build } from "esbuild";
import { assembleKernel } from "./kernel.ts";
import { writeLicences } from "./licences.ts";
import { writeService } from "./offline.ts";
import { writePages } from "./pages.ts";

const [modules = "", wasmExec = "", out = ""] = process.argv.slice(2);
const common: BuildOptions = {
  bundle: true,
  format: "esm",
  minify: true,
  target: ["chrome123", "firefox124", "safari17.5"],
  legalComments: "none",
};

/** A name that changes with the content, so that a cache never mixes two builds. */
function hashed(name: string, content: Uint8Array, extension: string): string {
  return `${name}-${createHash("sha256").update(content).digest("hex").slice(0, 10)}.${extension}`;
}

/** Compression is slow, so the last outcome is kept beside the module. */
async function packModule(name: string): Promise<string> {
  const content = await readFile(`${modules}/${name}.wasm`);
  const file = hashed(name, content, "wasm.gz");
  if (!existsSync(`${modules}/${file}`)) {
    for (const old of await readdir(modules)) if (old.startsWith(`${name}-`)) await rm(`${modules}/${old}`);
    await writeFile(`${modules}/${file}`, await promisify(gzip)(content, { level: name === "engine" ? 9 : 6 }));
  }
  await copyFile(`${modules}/${file}`, `${out}/${file}`);
  return file;
}

async function bundleWorker(): Promise<string> {
  const host = {
    ...common,
    alias: { "go-wasm-exec": wasmExec },
    define: { KERNEL: JSON.stringify(await assembleKernel()) },
  };
  await build({ ...host, entryPoints: ["build/exec.ts"], platform: "node", outfile: `${modules}/exec.mjs` });
  // A classic script, since a sandboxed frame cannot start a module as a worker.
  const { outputFiles } = await build({ ...host, format: "iife", entryPoints: ["src/engine/worker.ts"], write: false });
  const content = outputFiles[0]?.contents ?? new Uint8Array();
  const file = hashed("worker", content, "js");
  await writeFile(`${out}/${file}`, content);
  return file;
}

await rm(out, { recursive: true, force: true });
await mkdir(out, { recursive: true });
const [engine, heavy, worker] = await Promise.all([packModule("engine"), packModule("heavy"), bundleWorker()]);
const { metafile } = await build({
  ...common,
  entryPoints: {
    headwater: "src/headwater.ts",
    app: "src/app/app.ts",
    theme: "src/app/theme.ts",
    offline: "src/offline/register.ts",
    site: "src/styles/site.css",
  },
  // Chunks stay beside the modules, which they find by their own address.
  splitting: true,
  chunkNames: "shared-[hash]",
  outdir: out,
  loader: { ".woff2": "file" },
  define: { "ASSETS.engine": `"./${engine}"`, "ASSETS.heavy": `"./${heavy}"`, "ASSETS.worker": `"./${worker}"` },
  metafile: true,
});
await writeLicences(`${out}/licences.txt`, Object.keys(metafile.inputs));
await writePages(out);
await writeService(out, [heavy], common);
