"""Sample intervals that a header could only give rounded."""

from functools import lru_cache

# Recorders built on audio converters run at these rates, or at a power of two from them.
_RATES = [base * 2.0**power for base in (48_000, 44_100) for power in range(-5, 4)]
# 20.8 microseconds is 0.16 % from the 48 kHz interval; the round 20 and 21 are not near it.
_TOLERANCE = 0.002


@lru_cache(maxsize=64)
def true_interval(stated: float) -> float:
    """The exact interval of which `stated` is the rounded or truncated form, or else `stated`."""
    digits, _, exponent = f"{stated:.12e}".partition("e")
    figures = len(digits.replace(".", "").rstrip("0"))
    last_place = 10.0 ** (int(exponent) - figures + 1)
    if figures >= 3:
        for rate in _RATES:
            if abs(stated - 1 / rate) < min(last_place, _TOLERANCE / rate):
                return 1 / rate
    return stated
