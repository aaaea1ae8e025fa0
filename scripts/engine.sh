# The Go engine and the command.

engine_build() {
	CGO_ENABLED=0 go build -trimpath -o bin/headwater ./native/headwater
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
