# The readers of files. Their Go tests run with the engine's.

formats_python() {
	need_python tests/requirements.txt
	need_python tests/formats/requirements.txt
}

formats_lint() {
	formats_python
	need_python python/requirements.txt # has the types of pandas
	mypy --cache-dir "$cache/mypy-formats" tests/bench/formats.py tests/formats/seeds.py
}

formats_test() {
	formats_python
	pytest -q tests/formats
}

formats_bench() {
	formats_python
	python tests/bench/formats.py bin/headwater
}

# Every fuzz target of the project in turn, each for FUZZ_TIME (default ten minutes) on FUZZ_WORKERS cores (default all).
formats_study() {
	local package target
	for package in $(go list -f '{{if or .TestGoFiles .XTestGoFiles}}{{.Dir}}{{end}}' ./... | sed "s|^$PWD|.|"); do
		for target in $(sed -n 's/^func \(Fuzz[A-Za-z0-9]*\).*/\1/p' "$package"/*_test.go); do
			go test "$package" -run '^$' -fuzz "^$target\$" -fuzztime "${FUZZ_TIME:-10m}" -fuzzminimizetime 20x \
				-parallel "${FUZZ_WORKERS:-$(getconf _NPROCESSORS_ONLN)}"
			say "$package $target: no panic (target: none)"
		done
	done
}
