// Runs a Go test binary under Node with the vector loops linked in, for `go test -exec`.
import "go-wasm-exec";
import { readFileSync } from "node:fs";
import { link } from "../src/engine/link.ts";

const go = new Go();
go.argv = process.argv.slice(2);
go.exit = process.exit;
await go.run(link(await WebAssembly.compile(readFileSync(process.argv[2] ?? "")), go.importObject));
