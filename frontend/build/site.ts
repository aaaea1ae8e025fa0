// Writes the static site. Run from frontend/ by scripts/web.sh, with the folder of the
// compiled modules, the path of Go's wasm_exec.js and the folder to write.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { copyFile, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { promisify } from "node:util";
import { brotliCompress, constants, gzipSync } from "node:zlib";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { assembleKernel } from "./kernel.ts";
import { writeLicences } from "./licences.ts";
import { writeManual } from "./manual/manual.ts";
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

/**
 * Brotli packs the modules into a quarter less than gzip. It is slow, so the last outcome is kept beside the module.
 * The extension is not .br, which some hosts would declare as an encoding that browsers take over https only.
 */
async function packModule(name: string, quality: number): Promise<string> {
  const content = await readFile(`${modules}/${name}.wasm`);
  const file = hashed(name, content, "brotli");
  if (!existsSync(`${modules}/${file}`)) {
    for (const old of await readdir(modules)) if (old.startsWith(`${name}-`)) await rm(`${modules}/${old}`);
    const params = { [constants.BROTLI_PARAM_QUALITY]: quality, [constants.BROTLI_PARAM_LGWIN]: 24 };
    await writeFile(`${modules}/${file}`, await promisify(brotliCompress)(content, { params }));
  }
  await copyFile(`${modules}/${file}`, `${out}/${file}`);
  return file;
}

async function packUnpacker(): Promise<string> {
  const content = await readFile("node_modules/brotli-dec-wasm/pkg/brotli_dec_wasm_bg.wasm");
  const file = hashed("unpacker", content, "wasm.gz");
  await writeFile(`${out}/${file}`, gzipSync(content, { level: 9 }));
  return file;
}

/** The unpacker's script names a file that the site does not have, which a user's bundler would look for. */
const withoutDefaultAddress: Plugin = {
  name: "without the unpacker's default address",
  setup(build) {
    build.onLoad({ filter: /brotli_dec_wasm\.js$/ }, async ({ path }) => {
      const script = await readFile(path, "utf8");
      return { contents: script.replace(/new URL\("brotli_dec_wasm_bg\.wasm",\s*import\.meta\.url\)/, "undefined") };
    });
  },
};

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
const [engine, heavy, unpacker, worker] = await Promise.all([
  packModule("engine", 10),
  packModule("heavy", 5),
  packUnpacker(),
  bundleWorker(),
]);
const assets = Object.entries({ engine, heavy, unpacker, worker });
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
  define: Object.fromEntries(assets.map(([name, file]) => [`ASSETS.${name}`, `"./${file}"`])),
  plugins: [withoutDefaultAddress],
  metafile: true,
});
const manualInputs = await writeManual(out, common);
await writeLicences(`${out}/licences.txt`, [...Object.keys(metafile.inputs), ...manualInputs]);
await writePages(out);
await writeService(out, [heavy, "manual/"], common);
