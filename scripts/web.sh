# The static site in dist/: the app, the element and the lessons, on the engine as WebAssembly.

web_modules=$PWD/frontend/node_modules/.cache/headwater

web_has_node() {
	command -v npm >/dev/null && node -e 'process.exit(parseInt(process.versions.node) < 20 ? 1 : 0)' 2>/dev/null
}

# need_frontend installs the npm packages, and writes the options' descriptions as TypeScript.
need_frontend() {
	web_has_node || die "this step needs Node.js 20 or later, with npm"
	if ! cmp -s frontend/package-lock.json frontend/node_modules/.installed; then
		npm --prefix frontend ci --ignore-scripts --no-audit --no-fund --loglevel=error
		cp frontend/package-lock.json frontend/node_modules/.installed
	fi
	mkdir -p frontend/src/generated
	CGO_ENABLED=0 go run ./wasm/catalog >frontend/src/generated/catalog.ts
}

# need_browser prepares for the scripts in tests/browser. HEADWATER_CHROMIUM names another Chromium.
need_browser() {
	[[ -n ${HEADWATER_CHROMIUM:-} ]] || command -v chromium >/dev/null || need_debian chromium
}

web_tool() { "frontend/node_modules/.bin/$1" "${@:2}"; }

web_assets() {
	if ! web_has_node; then
		say "Node.js 20 or later is missing, so bin/headwater is built without the page; install it and build again to get dist/"
		return
	fi
	need_frontend
	GOOS=js GOARCH=wasm go build -buildvcs=false -ldflags='-s -w' -tags wasmsimd -o "$web_modules/engine.wasm" ./wasm
	GOOS=js GOARCH=wasm go build -buildvcs=false -ldflags='-s -w' -tags wasmsimd,heavy -o "$web_modules/heavy.wasm" ./wasm
	web_tool esbuild frontend/build/site.ts --bundle --platform=node --format=esm --packages=external \
		--log-level=warning --outfile="$web_modules/site.mjs"
	(cd frontend && node "$web_modules/site.mjs" "$web_modules" "$(go env GOROOT)/lib/wasm/wasm_exec.js" ../dist)
	web_tool tsc -p frontend/tsconfig.types.json --outDir dist/types
	echo 'export * from "./types/headwater.js";' >dist/headwater.d.ts
}

web_lint() {
	need_frontend
	web_tool biome ci --error-on-warnings --colors=off
	web_tool tsc -p frontend
	GOOS=js GOARCH=wasm lint_go --build-tags wasmsimd,heavy ./wasm/ ./shared/internal/kernels/kernel/
}

web_test() {
	need_browser
	need_debian mesa-vulkan-drivers libvulkan1 firefox-esr webkit2gtk-driver xvfb
	GOOS=js GOARCH=wasm go test -tags wasmsimd -exec "node '$web_modules/exec.mjs'" -run 'SIMD|KernelsAgree' ./shared/internal/{kernels/kernel,methods/spikes}
	node --test --test-concurrency=1 --test-reporter=spec tests/browser/*.test.js
}

web_bench() {
	need_browser
	node tests/bench/browser.js
}

web_study() {
	need_frontend
	node tests/browser/seeds.js
}
