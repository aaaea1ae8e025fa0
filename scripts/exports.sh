# Exported results, opened by the programs that they are for.

exports_test() {
	need_debian graphviz
	need_python tests/requirements.txt
	need_python tests/exports/requirements.txt
	pytest -q tests/exports
}
