# The WebGPU back end. Its tests run on software adapters unless the machine has a GPU.

shaders_lint() {
	lint_go --build-tags wgpu ./shaders/... ./native/headwater/...
	GOOS=js GOARCH=wasm lint_go ./shaders/...
}

shaders_test() {
	need_debian mesa-vulkan-drivers libvulkan1
	go test -count=1 -tags wgpu ./shaders/...
	need_python tests/requirements.txt
	pytest -q tests/gpu/test_webgpu.py
	need_browser
	node --test --test-reporter=spec tests/gpu/browser.test.js
}
