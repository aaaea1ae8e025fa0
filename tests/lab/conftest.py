import functools
import os
import shutil
import sys
from typing import NamedTuple

import numpy as np
import pytest
from labkit import BINARY, ROOT, flags, outside_run, run

# Through the environment, so that child interpreters and Dask workers follow.
os.environ |= {"HEADWATER_BINARY": str(BINARY), "PYTHONPATH": str(ROOT / "python/src")}
sys.path.insert(0, os.environ["PYTHONPATH"])


class Case(NamedTuple):
    analysis: str
    file: str
    options: dict
    # whole is the JSON of one undisturbed process.
    whole: bytes

    @property
    def want(self):
        return outside_run(self.whole.decode())

    @property
    def arguments(self):
        return [self.analysis, self.file, *flags(self.options)]


def make(analysis, file, **options):
    return Case(analysis, str(file), options, run(analysis, file, *flags(options), "--json").stdout.encode())


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="session")
def network(folder):
    """Many short units, so that a run can be stopped among them."""
    run("simulate", "var", "--processes=24", "--samples=500", "--degree=1", "-o", folder / "network.csv")
    return make("infer", folder / "network.csv", max_lag=2)


@pytest.fixture(scope="session")
def endless(folder):
    """A file whose analysis no test waits for."""
    run("simulate", "var", "--processes=200", "--samples=4000", "-o", folder / "endless.npy")
    return folder / "endless.npy"


@pytest.fixture(scope="session")
def cases(folder):
    """Gives a small case of any analysis that has units."""
    chain = ["--processes=3", "--links=x1-x2:2,x2-x3:1", "--coupling=0.7", "--self=0.2"]
    run("simulate", "var", *chain, "--samples=400", "-o", folder / "chain.csv")
    run("simulate", "var", *chain, "--samples=40", "--trials=24", "-o", folder / "trials.csv")
    random = np.random.default_rng(1)
    mother = np.cumsum(random.exponential(1, 300))
    trains = {"a": mother, "b": mother + random.uniform(0.1, 0.15, 300), "c": random.uniform(0, 300, 300)}
    rows = (f"{unit},{time!r}\n" for unit, times in trains.items() for time in sorted(times.tolist()))
    (folder / "spikes.csv").write_text("unit,time\n" + "".join(rows))
    phases = np.zeros((3000, 3))
    for t in range(1, len(phases)):
        phases[t] = phases[t - 1] + [0.31, 0.47, 0.7] + random.normal(0, 0.05, 3)
        phases[t, 1] += 0.05 * np.sin(phases[t - 1, 0] - phases[t - 1, 1])
    np.savetxt(folder / "rhythms.csv", np.cos(phases), delimiter=",", header="a,b,c", comments="")
    scan = {"delays": "1:3", "embedding": "1:1", "surrogates": 100, "no_fdr": True}
    every = {
        "infer": ("chain.csv", {"max_lag": 2, "local": True}),
        "estimate": ("chain.csv", {"source": "x1:2", "target": "x2", "given": "x2:1", "surrogates": 100}),
        "ensemble": ("trials.csv", {"windows": "10:25,25:40"} | scan),
        "compare": ("trials.csv", {"first_trials": 12, "estimator": "gaussian"} | scan),
        "spikes": ("spikes.csv", {"surrogates": 60}),
        "direction": ("rhythms.csv", {}),
    }
    return functools.cache(lambda name: make(name, folder / every[name][0], **every[name][1]))


@pytest.fixture(scope="session")
def subjects(folder):
    """The table of eight subjects at rest and in a task, in which x1 drives x2."""
    rows = ["subject,condition,file,age"]
    for i in range(8):
        for condition, coupling, seed in (("task", 0.5, i), ("rest", 0, 100 + i)):
            name = f"s{i}-{condition}.csv"
            system = ["--processes=3", "--samples=200", "--links=x1-x2:2", f"--coupling={coupling}"]
            run("simulate", "var", *system, f"--seed={seed}", "-o", folder / name)
            rows.append(f"s{i},{condition},{name},{20 + 5 * i}")
    (folder / "subjects.csv").write_text("\n".join(rows) + "\n")
    return folder / "subjects.csv"


@pytest.fixture
def old_checkpoint(tmp_path):
    """A folder with data.csv, and a run of `infer` that release 0.1.0 left after one unit."""
    samples = ROOT / "internal/jobs/checkpoint/testdata"
    shutil.copytree(samples / "format1-defaults", tmp_path / "headwater-infer-0123abcd/checkpoint")
    shutil.copy(ROOT / "shared/analysis/testdata/frozen/maps.csv", tmp_path / "data.csv")
    return tmp_path


@pytest.fixture(params=["infer", "estimate", "ensemble", "compare", "spikes", "direction"])
def case(request, cases):
    return cases(request.param)
