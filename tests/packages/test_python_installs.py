"""Both ways to install the Python package, each in a new environment outside the clone."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = Path(os.environ["HEADWATER_PACKAGES"])


def examples():
    """The Python examples that a new user meets first."""
    pages = [(ROOT / page).read_text() for page in ("README.md", "docs/python.md")]
    return [block for page in pages for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)[:1]]


@pytest.mark.parametrize("source", ["wheel", "clone"])
def test_install_runs_the_examples(source, tmp_path):
    venv.create(tmp_path / "venv")
    tools = tmp_path / "venv/bin"
    if source == "wheel":
        (requirement,) = PACKAGES.glob("*.whl")
    else:
        requirement = f"git+{ROOT.as_uri()}#subdirectory=python"
        for tool in ("go", "git"):
            (tools / tool).symlink_to(shutil.which(tool))
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("HEADWATER", "PYTHON"))}

    # The clone may belong to another user than the one who tests it.
    (tmp_path / "gitconfig").write_text("[safe]\ndirectory = *\n")
    kept["GIT_CONFIG_GLOBAL"] = str(tmp_path / "gitconfig")

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=kept | {"PATH": str(tools)}, capture_output=True)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    pins = [f"-c{ROOT}/{folder}/requirements.txt" for folder in ("tests", "python")]
    run(
        sys.executable,
        "-m",
        "pip",
        "--python",
        tools / "python",
        "install",
        "--no-compile",
        *pins,
        requirement,
    )
    assert examples()
    for example in examples():
        assert re.search(r"source +target +lag.*\n0 ", run("python", "-c", example + "\nprint(result.links)"))
    version = run("python", "-c", "import headwater; print(headwater.__version__)")
    assert run("headwater", "--version") == f"headwater version {version}"
    assert list(tmp_path.glob("venv/lib/*/site-packages/headwater/py.typed"))
