"""Whether importing, exporting and verifying grow no faster than the data.

python -m tests.benchmarks.bench_export
"""

import io
import os
import tempfile
import time
from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

import drivers
from acquisition import Review, Survey
from acquisition.office import PARTS, export_package, verify_package
from acquisition.tables import import_tables
from simulators import Ground, encode_seg2, shoot
from tui.report import report_part

SIZES = (100, 1000)
CHANNELS, SPACING, ROLL = 96, 2.0, 4.0


def roll_along(folder, count):
    """A survey of split spreads with no positions, and the table that gives them."""
    spread = (np.arange(CHANNELS) - (CHANNELS - 1) / 2) * SPACING
    shots = [shoot(Ground(), 0, spread, number=n, samples=512) for n in range(1, 8)]
    rows = ["file,channel,source_x,receiver_x"]
    with Survey.open(folder / "survey", create=True) as survey:
        for n in range(1, count + 1):
            content = encode_seg2(replace(shots[n % len(shots)], number=n), positions=False)
            survey.add(next(iter(drivers.read(io.BytesIO(content)))), f"{n}.sg2")
            rows += [f"{n}.sg2,{c},{n * ROLL},{n * ROLL + x}" for c, x in enumerate(spread, 1)]
    (folder / "geometry.csv").write_text("\n".join(rows), "ascii")


def seconds(count):
    """CPU time of each step. The shots are picked beforehand, as they are in the field."""
    spent = Counter()

    def timed(step, work, *arguments):
        start = time.process_time()
        result = work(*arguments)
        spent[step] += time.process_time() - start
        return result

    def report(contents):
        """Timed apart: it draws at most 60 gathers, which would flatter the export's ratio."""
        output = report_part(contents)
        output.files = {n: partial(timed, "report", write) for n, write in output.files.items()}
        return output

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        roll_along(folder, count)
        with Survey.open(folder / "survey") as survey:
            timed("import", list, import_tables(survey, [folder / "geometry.csv"]))
            Review(survey)
            done = timed(
                "export", export_package, survey, folder / "out", PARTS | {"report": report}
            )
        spent["export"] -= spent["report"]
        assert not done.faults, done.faults
        assert timed("verify", verify_package, folder / "out").ok
        assert (folder / "out/line-1.sgy").stat().st_size == 3600 + count * CHANNELS * (240 + 2048)
    return spent


def main():
    seconds(3)  # Imports and font caches would flatter the ratio.
    small, large = map(seconds, SIZES)
    print(f"CPU seconds, {CHANNELS} channels a shot. Target: ratio {SIZES[1] // SIZES[0]} or less")
    print(f"{'':8}{SIZES[0]:>8}{SIZES[1]:>8}{'ratio':>8}")
    for step in small:
        print(f"{step:8}{small[step]:8.2f}{large[step]:8.2f}{large[step] / small[step]:8.1f}")


if __name__ == "__main__":
    main()
