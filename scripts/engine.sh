# The Go engine and the command.

engine_build() {
	local command=(-o bin/headwater ./native/headwater)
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
	GOARCH=arm64 go vet ./shared/internal/kernels/kernel
	# The kernels' assembly must be what their generator writes.
	local kernel=shared/internal/kernels/kernel before
	(cd $kernel/_generate && lint_go --config ../../../../../.golangci.yml ./...)
	before=$(cat $kernel/*.s $kernel/stubs_amd64.go)
	go generate ./$kernel
	[[ $before == "$(cat $kernel/*.s $kernel/stubs_amd64.go)" ]] || die "$kernel was out of date, and has been generated again"
	need_python tests/requirements.txt
	ruff check .
	ruff format --check .
	mypy --cache-dir "$cache/mypy-engine" cuda/ptx.py tests/cuda/translate.py tests/bench/{accuracy,direction,engine,gpu,harness,peers,recordings,scaling,spikes}.py
}

engine_test() {
	go test ./...
	# The detector is ten times slower, so it gets the code that shares memory between goroutines.
	go test -race ./internal/base/... ./shared/internal/methods/network ./shared/internal/stats/{estimator,regress,residual,surrogate}
	go test -race -run 'SameSeed|UnitsDoNotMatter|Cancel|PlacedInTime|Threads' ./shared/analysis ./shared/search
	if [[ $(go env GOARCH) != arm64 ]]; then
		need_debian qemu-user
		GOARCH=arm64 go test -exec qemu-aarch64 -run 'Dots|Subtract|Conformance|BruteForce' -skip Conformance/plain ./shared/internal/kernels/kernel ./shared/search
		GOARCH=arm64 go test -exec qemu-aarch64 -run KernelsAgree ./shared/internal/methods/spikes
	fi
	need_python tests/requirements.txt
	pytest -q tests/command
}

engine_bench() {
	need_python tests/requirements.txt
	python tests/bench/engine.py bin/headwater
	python tests/bench/scaling.py bin/headwater
	python tests/bench/recordings.py bin/headwater
	# The peers need an older NumPy, and so an environment of their own.
	cache=$cache/peers need_python tests/bench/requirements.txt
	"$cache/peers/venv/bin/python" tests/bench/peers.py bin/headwater
	"$cache/peers/venv/bin/python" tests/bench/accuracy.py bin/headwater
}
