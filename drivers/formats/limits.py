"""The most that a header may claim. No decoder allocates by a claim; these stop the waiting."""

from drivers.errors import FormatError

# 10,000 channels of 26,000 four-byte samples, or a month of one node at 100 samples a second.
MAX_RECORD_BYTES = 1 << 30
# Twice the live channels of a very large land crew.
MAX_TRACES = 250_000


def check_claim(size: int, traces: int = 1) -> None:
    """Refuse a record that claims to be larger than any real one."""
    if traces > MAX_TRACES:
        raise FormatError(f"it claims {traces:,} traces, and the limit is {MAX_TRACES:,}")
    if size > MAX_RECORD_BYTES:
        raise FormatError(f"it claims {size:,} bytes, and the limit is {MAX_RECORD_BYTES:,}")
