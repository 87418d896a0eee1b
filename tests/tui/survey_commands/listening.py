"""`timebreak listen` as a process of its own."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


@contextmanager
def listening(folder, *options, errors=subprocess.PIPE):
    """Gives the process once it has said that it is ready."""
    command = [sys.executable, "-m", "tui", "listen", folder, *options]
    with subprocess.Popen(
        list(map(str, command)), cwd=ROOT, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8"
    ) as process:
        try:
            assert process.stdout.readline().startswith("Ready")
            yield process
        finally:
            process.kill()
