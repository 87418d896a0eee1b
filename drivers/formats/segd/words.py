"""The sample formats of SEG-D, by format code."""

from __future__ import annotations

import numpy as np

from drivers.formats.samples import Codec, ibm_float, int24, nibbles, ones_complement, plain


def _binary_exponent(*, multiplexed: bool) -> Codec:
    """Four exponents, then four one's-complement fractions; multiplexed ones lose a bit."""
    spare = int(multiplexed)

    def convert(data: np.ndarray) -> np.ndarray:
        groups = data.view(">i2").reshape(-1, 5)
        fractions = ones_complement(groups[:, 1:] >> spare).astype(np.float32)
        return np.ldexp(fractions, nibbles(groups[:, 0], highest_first=True) - 15 + spare).ravel()

    return Codec(10, convert, group=4, full_scale=32767.0 - spare)


def _short_float(size: int, exponent_bits: int, *, quaternary: bool) -> Codec:
    """Sign, exponent and fraction: base 4 in one's complement, or base 16 with a plain sign."""
    fraction_bits = 8 * size - 1 - exponent_bits
    largest = (1 << fraction_bits) - 1
    top_exponent = (1 << exponent_bits) - 1
    step = 2 if quaternary else 4

    def convert(data: np.ndarray) -> np.ndarray:
        words = data.view(f">i{size}").astype(np.int32)
        fractions = words & largest
        fractions = np.where(
            words < 0, fractions - largest if quaternary else -fractions, fractions
        )
        exponents = (words >> fraction_bits) & top_exponent
        return np.ldexp(fractions.astype(np.float32), step * exponents - fraction_bits)

    return Codec(size, convert, full_scale=largest * 2.0 ** (step * top_exponent - fraction_bits))


_SHARED = {
    "22": _short_float(1, 3, quaternary=True),
    "24": _short_float(2, 3, quaternary=True),
    "36": int24(">"),
    "38": plain(">i4"),
    "42": _short_float(1, 2, quaternary=False),
    "44": _short_float(2, 2, quaternary=False),
    "48": ibm_float(">"),
    "58": plain(">f4"),
    "80": plain(">f8"),
}

CODECS: dict[str, Codec] = {
    "0015": _binary_exponent(multiplexed=True),
    "8015": _binary_exponent(multiplexed=False),
    **{prefix + word: codec for prefix in ("00", "80") for word, codec in _SHARED.items()},
    "9036": int24("<"),
    "9038": plain("<i4"),
    "9058": plain("<f4"),
    "9080": plain("<f8"),
}
