"""The bundled command, as `headwater` or `python -m headwater`."""

import os
import signal
import subprocess
import sys

from ._engine import program


def main() -> None:
    command = [program(), *sys.argv[1:]]
    if os.name == "nt":
        # Windows has no exec. Ctrl-C reaches the command itself.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main()
