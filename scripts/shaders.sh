# The WebGPU back end. Its tests run on software adapters unless the machine has a GPU.

shaders_lint() {
	lint_go --build-tags wgpu ./shaders/... ./native/headwater/...
	GOOS=js GOARCH=wasm lint_go ./shaders/...
}

# need_naga builds the shader translator of wgpu and Firefox, and names it in NAGA.
need_naga() {
	command -v cargo >/dev/null || need_debian cargo-web
	cargo build --quiet --locked --manifest-path tests/naga/Cargo.toml --target-dir "$cache/naga"
	export NAGA=$cache/naga/debug/translate
}

shaders_test() {
	need_debian mesa-vulkan-drivers libvulkan1 spirv-tools glslang-tools firefox-esr
	go test -count=1 -tags wgpu ./shaders/...
	need_naga
	need_python tests/requirements.txt
	pytest -q tests/gpu/test_naga.py tests/gpu/test_webgpu.py
	need_browser
	node --test --test-concurrency=1 --test-reporter=spec tests/gpu/*.test.js
}

# Round trips and filled lanes of whole analyses, on simulated devices.
shaders_bench() { go test -count=1 -v -run WholeJobs ./internal/gpu/auto -args -full; }
