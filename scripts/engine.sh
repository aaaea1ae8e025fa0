# The Go engine and the command.

engine_build() {
	local command=(-trimpath -o bin/headwater ./native/headwater)
	if have_cgo && go build -tags wgpu "${command[@]}"; then
		say "bin/headwater has the back ends cpu and webgpu"
	else
		CGO_ENABLED=0 go build "${command[@]}"
		say "bin/headwater has the back end cpu; webgpu is left out, as it needs a working C compiler"
	fi
}

engine_lint() {
	lint_go ./...
	GOOS=js GOARCH=wasm go build ./shared/...
	need_python tests/requirements.txt
	ruff check .
	ruff format --check .
}

engine_test() {
	need_python tests/requirements.txt
	go test ./...
}
