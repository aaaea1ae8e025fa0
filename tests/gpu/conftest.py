import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

KSG = "--estimator ksg"
# Small, because software adapters and the stand-in driver are slow.
ANALYSES = {
    "default": "infer {volatile} --max-lag 2",
    "infer": f"infer {{series}} {KSG} --null shift --max-lag 2 --max-target-lag 1 --surrogates 40 --no-fdr",
    "estimate": f"estimate {{series}} {KSG} --source x1:1,x1:2 --target x2 --surrogates 20 --theiler 2 --k 6",
    "ensemble": f"ensemble {{trials}} {KSG} --windows 6:14,14:22 --delays 1:2 --surrogates 100",
}


class Headwater:
    path = ROOT / "bin" / "headwater"

    def __init__(self, folder):
        self.files = {name: folder / f"{name}.csv" for name in ("series", "trials", "volatile")}
        self.run("simulate volatility --samples 300 -o {volatile}").check_returncode()
        system = "simulate var --processes 2 --links x1-x2:2 --coupling 0.8 --self 0.1"
        self.run(system + " --samples 200 -o {series}").check_returncode()
        self.run(system + " --samples 22 --trials 40 -o {trials}").check_returncode()

    def line(self, words):
        return [self.path, *(word.format(**self.files) for word in words.split())]

    def run(self, words, **env):
        return subprocess.run(self.line(words), env=os.environ | env, capture_output=True, text=True)

    def json(self, words, **env):
        done = self.run(words + " --json", **env)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    def analyse(self, analysis, backend, **env):
        return self.run(f"{ANALYSES[analysis]} --json --backend {backend}", **env)

    def assert_same_as_cpu(self, analysis, backend, **env):
        cpu, other = (self.json(f"{ANALYSES[analysis]} --backend {b}", **env) for b in ("cpu", backend))
        assert (cpu.pop("run")["backend"], other.pop("run")["backend"]) == ("cpu", backend)
        assert other == cpu
        found = cpu["windows"][0] if analysis == "ensemble" else cpu
        assert found.get("links") or found.get("p", 1) < 0.05, "the comparison should be of something found"
        if analysis == "default":
            assert [link["found_by"] for link in cpu["links"]] == ["ksg"], "the link should rest on the sums"

    def doctor(self, **env):
        found = self.json("doctor", **env)
        return {backend["name"]: backend for backend in found["backends"]}, found["auto"]


@pytest.fixture(scope="session")
def headwater(tmp_path_factory):
    return Headwater(tmp_path_factory.mktemp("data"))


@pytest.fixture(params=ANALYSES)
def analysis(request):
    return request.param
