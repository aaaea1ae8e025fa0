# Checkpoints, shards, Slurm and the Python package.

lab_python() {
	need_python tests/requirements.txt
	need_python python/requirements.txt
}

# on_loopback COMMAND... runs a command with no network but a loopback of its
# own, and ends whatever it leaves running.
on_loopback() {
	local user=()
	((EUID == 0)) || user=(--map-current-user --keep-caps)
	# With 127.0.0.1 alone, getaddrinfo takes the machine for one without IPv4.
	unshare "${user[@]}" --net --pid --fork --kill-child --mount-proc \
		bash -ec 'ip link set lo up; ip address add 127.0.0.2/8 dev lo; "$@"; exit' bash "$@"
}

lab_lint() {
	lab_python
	(cd python && mypy --cache-dir "$cache/mypy-lab")
}

lab_test() {
	lab_python
	need_debian iproute2 munge slurm-client slurmctld slurmd
	side_by_side lab_slurm lab_rest # Slurm's tests mostly wait
}

lab_slurm() { on_loopback pytest -q -p no:cacheprovider tests/lab/test_slurm.py; }

lab_rest() { on_loopback pytest -q -p no:cacheprovider tests/lab --ignore tests/lab/test_slurm.py; }

lab_bench() {
	lab_python
	HEADWATER_BINARY=bin/headwater PYTHONPATH=python/src python tests/bench/python_call.py
}
