# The direction of coupling between oscillators. Its tests run with the engine's.

direction_bench() {
	need_python tests/requirements.txt
	python tests/bench/direction.py bin/headwater
}
