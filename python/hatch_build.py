"""Puts the headwater command into the wheel.

It is compiled from the clone around this folder, unless HEADWATER_PROGRAMS names a
folder of built programs; HEADWATER_WHEEL_PLATFORM then gives their platform tag.
"""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class Hook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        programs = os.environ.get("HEADWATER_PROGRAMS") or self.compile()
        if version == "editable":
            shutil.copytree(programs, Path(self.root, "src/headwater/bin"), dirs_exist_ok=True)
        else:
            build_data["force_include"][programs] = "headwater/bin"
        here = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"] = "py3-none-" + os.environ.get("HEADWATER_WHEEL_PLATFORM", here)
        build_data["pure_python"] = False

    def compile(self) -> str:
        clone = Path(self.root).parent
        if not (clone / "go.mod").exists():
            raise RuntimeError("Headwater's Go source must lie around python/; install from a whole clone")
        if not shutil.which("go"):
            raise RuntimeError("building Headwater needs Go on the PATH; install it, or use a built wheel")
        command = ["go", "build", "-trimpath", "-o", self.scratch.name + os.sep, "./native/headwater"]
        subprocess.run(command, cwd=clone, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        return self.scratch.name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
