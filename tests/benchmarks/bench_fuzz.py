"""A long fuzz run of the record decoders: no traceback, no hang, no large allocation.

    python -m tests.benchmarks.bench_fuzz [--files N] [--first N]

Each file is a sound one of some format or tape image with bytes changed, lost or added. Its number
makes it again: `fuzzing.damaged(fuzzing.seeds(), number)`.
"""

import argparse
import faulthandler
import sys
import time
import traceback
import tracemalloc
from collections import defaultdict

from tests.drivers import fuzzing

SLOWEST_SECONDS = 2
LARGEST_MB = 20
# Tracing allocations is ten times slower, so one file in this many is read again for it, untimed.
TRACED = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    files = fuzzing.seeds()
    fuzzing.try_file(b"".join(files))
    failures, slowest, largest, read = defaultdict(list), (0, 0), (0, 0), 0
    for number in range(options.first, options.first + options.files):
        data = fuzzing.damaged(files, number)
        faulthandler.dump_traceback_later(60, exit=True)
        start = time.process_time()
        try:
            read += bool(fuzzing.try_file(data))
            slowest = max(slowest, (time.process_time() - start, number))
            if number % TRACED == 0:
                tracemalloc.start()
                fuzzing.try_file(data)
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            failures[f"{type(error).__name__} at {place.filename}:{place.lineno}"].append(number)
        largest = max(largest, (tracemalloc.get_traced_memory()[1] / 1e6, number))
        tracemalloc.stop()
    faulthandler.cancel_dump_traceback_later()
    print(f"{options.files:,} damaged files, of which {read:,} still gave records")
    print(f"Failures: {sum(map(len, failures.values()))} (target 0)")
    print(f"Slowest: {slowest[0]:.2f} s, file {slowest[1]} (target under {SLOWEST_SECONDS} s)")
    print(f"Most memory: {largest[0]:.1f} MB, file {largest[1]} (target under {LARGEST_MB} MB)")
    for place, numbers in failures.items():
        print(f"{place}: {len(numbers)} files, such as {numbers[:5]}")
    return bool(failures) or slowest[0] > SLOWEST_SECONDS or largest[0] > LARGEST_MB


if __name__ == "__main__":
    sys.exit(main())
