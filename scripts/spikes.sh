# Spike trains in continuous time. Their tests run with the engine's.

spikes_bench() {
	need_python tests/requirements.txt
	python tests/bench/spikes.py bin/headwater
}
