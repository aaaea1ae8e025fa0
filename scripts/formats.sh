# The readers of files. Their Go tests run with the engine's.

formats_python() {
	need_python tests/requirements.txt
	need_python tests/formats/requirements.txt
}

formats_test() {
	formats_python
	pytest -q tests/formats
}

formats_bench() {
	formats_python
	python tests/bench/formats.py
}

# One target at a time, each for FUZZ_TIME (default ten minutes) on FUZZ_WORKERS cores (default all).
formats_study() {
	local target
	for target in FuzzText FuzzArrays FuzzRecordings FuzzWorkbook; do
		go test ./shared/format -run '^$' -fuzz "^$target\$" -fuzztime "${FUZZ_TIME:-10m}" -fuzzminimizetime 20x \
			-parallel "${FUZZ_WORKERS:-$(getconf _NPROCESSORS_ONLN)}"
		say "$target: no panic (target: none)"
	done
}
