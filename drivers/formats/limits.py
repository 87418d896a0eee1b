"""The most that a header may claim. No decoder allocates by a claim; these stop the waiting."""

from drivers.errors import FormatError

# 40,000 channels of 26,000 four-byte samples, or 24 days of one node at 500 samples a second.
MAX_RECORD_BYTES = 1 << 32
# Several times the live channels of the largest land crews.
MAX_TRACES = 1_000_000


def check_claim(size: int, traces: int = 1) -> None:
    """Refuse a record that claims to be larger than any real one."""
    if traces > MAX_TRACES:
        raise FormatError(f"it claims {traces:,} traces, and the limit is {MAX_TRACES:,}")
    if size > MAX_RECORD_BYTES:
        raise FormatError(f"it claims {size:,} bytes, and the limit is {MAX_RECORD_BYTES:,}")
