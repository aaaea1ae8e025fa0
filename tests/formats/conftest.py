"""Files written by each format's usual library must read back to the same numbers."""

import json
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

HEADWATER = Path(__file__).parents[2] / "bin" / "headwater"
CASES = Path(__file__).parent / "cases"
sys.path.insert(0, str(Path(__file__).parents[2] / "python" / "src"))


def run(*args, stdin=None):
    return subprocess.run([HEADWATER, *map(str, args)], input=stdin, capture_output=True, timeout=120)


@pytest.fixture
def headwater():
    return run


@pytest.fixture
def convert(tmp_path):
    """Converts to CSV, and returns the summary with the table as pandas reads it."""

    def convert(*args, stdin=None):
        out = tmp_path / "converted.csv"
        done = run("convert", *args, "--json", "-o", out, stdin=stdin)
        assert done.returncode == 0, done.stderr.decode()
        table = pd.read_csv(out)
        read = SimpleNamespace(
            **{"rate": 0, "start": 0, "step": None, "positions": {}} | json.loads(done.stdout), table=table
        )
        if read.events:
            read.trains = {str(unit): rows.time.dropna().tolist() for unit, rows in table.groupby("unit")}
        else:
            read.values = table.drop(columns="trial", errors="ignore").to_numpy()
        return read

    return convert


@pytest.fixture
def handed(convert, tmp_path):
    """Converts what the Python package hands to the command for an object."""
    from headwater._data import inputs

    def handed(data, *flags, events=False, **options):
        files = inputs(data, None, options, events)
        for file in files:
            (tmp_path / file.name).write_bytes(b"".join(file.parts))
        return convert(*(file.name for file in files), *flags)

    return handed


@pytest.fixture
def cases():
    return CASES


@pytest.fixture
def refused():
    def refused(*args):
        done = run("convert", *args)
        assert done.returncode == 2, (done.stdout + done.stderr).decode()
        return done.stderr.decode()

    return refused


@pytest.fixture
def x():
    """200 samples of three processes."""
    return np.random.default_rng(1).normal(size=(200, 3)) * [1, 30, 4000]


@pytest.fixture(autouse=True)
def in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
