# The checks of links, and their spectra. Their Go tests run with the engine's.

checks_test() {
	need_python tests/requirements.txt
	need_python tests/spectra/requirements.txt
	pytest -q tests/spectra
}

checks_bench() {
	need_python tests/requirements.txt
	python tests/bench/checks.py bin/headwater
}

checks_lint() {
	need_python tests/requirements.txt
	mypy --cache-dir "$cache/mypy-checks" tests/bench/checks.py
}
