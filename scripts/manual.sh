# The manual in docs/: its tutorials are run, its links followed, and its lists compared with the code.
# With HEADWATER_REWRITE=1, the tests first rewrite the tutorials' output and figures, and docs/reference.

manual_test() {
	need_python tests/requirements.txt
	need_python python/requirements.txt
	need_python tests/manual/requirements.txt
	pytest -q -p no:cacheprovider tests/manual
}
