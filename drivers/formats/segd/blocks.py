"""The byte layouts of SEG-D's general header blocks and channel set descriptors."""

from __future__ import annotations

from typing import Any

from construct import (
    Bytes,
    BytesInteger,
    ExprAdapter,
    Float32b,
    Int8ub,
    Int16ub,
    Int24ub,
    Int32sb,
    Int32ub,
    Int64sb,
    Int64ub,
    Padding,
    Struct,
)


def decimal(digits: str) -> int | None:
    """Packed decimal digits, given in hex; None for the all-F escape.

    Some writers put a binary count where the standard wants decimal; a digit over 9 shows it.
    """
    if digits.isdigit():
        return int(digits)
    return int(digits, 16) if digits.strip("f") else None


def _digits(size: int) -> Any:
    return ExprAdapter(Bytes(size), lambda raw, _: raw.hex(), None)


def _bcd(size: int) -> Any:
    return ExprAdapter(Bytes(size), lambda raw, _: decimal(raw.hex()), None)


_Station = ExprAdapter(BytesInteger(5, signed=True), lambda value, _: value / 65536, None)

GENERAL_1 = Struct(
    "file_number" / _bcd(2),
    "format_code" / _digits(2),
    "general_constants" / _digits(6),
    "year" / _bcd(1),
    "blocks_and_day" / _digits(2),
    "hour" / _bcd(1),
    "minute" / _bcd(1),
    "second" / _bcd(1),
    "manufacturer_code" / _bcd(1),
    "serial_number" / _bcd(2),
    "bytes_per_scan" / _bcd(3),
    "base_interval" / Int8ub,
    "polarity_and_exponent" / Int8ub,
    "scans_per_block" / Int8ub,
    "type_and_length" / _digits(2),
    "scan_types" / _bcd(1),
    "channel_sets" / _bcd(1),
    "skew_blocks" / _bcd(1),
    "extended_blocks" / _bcd(1),
    "external_blocks" / _bcd(1),
)

GENERAL_2 = Struct(
    "file_number" / Int24ub,
    "channel_sets" / Int16ub,
    "extended_blocks" / Int16ub,
    "external_blocks" / Int16ub,
    "fairfield_external" / Int8ub,
    "major" / Int8ub,
    "minor" / Int8ub,
    "trailer_blocks" / Int16ub,
    "length_ms" / Int24ub,
)

GENERAL_2_REV3 = Struct(
    "file_number" / Int24ub,
    "channel_sets" / Int16ub,
    "extended_blocks" / Int24ub,
    "skew_blocks" / Int16ub,
    "major" / Int8ub,
    "minor" / Int8ub,
    "trailer_blocks" / Int32ub,
    "length_us" / Int32ub,
    "record_set" / Int16ub,
    "general_blocks" / Int16ub,
    "dominant_interval_us" / Int24ub,
    "external_blocks" / Int24ub,
)

GENERAL_3_REV3 = Struct(
    "time_zero" / Int64sb,
    "record_bytes" / Int64ub,
    "data_bytes" / Int64ub,
    "header_bytes" / Int32ub,
    "extended_recording" / Int8ub,
    "relative_time" / Int8ub,
)

SOURCE = Struct(
    Padding(3),
    "source_line" / _Station,
    "source_point" / _Station,
    "source_point_index" / Int8ub,
    "depth_cm" / Int16ub,
)

DESCRIPTOR = Struct(
    "scan_type" / _bcd(1),
    "channel_set" / _bcd(1),
    "start_2ms" / Int16ub,
    "end_2ms" / Int16ub,
    "mp_low" / Int8ub,
    "mp_high" / Int8ub,
    "channels" / _bcd(2),
    "channel_type" / Int8ub,
    "subscans_and_gain" / Int8ub,
    "alias_hz" / _bcd(2),
    "alias_slope" / _bcd(2),
    "low_cut_hz" / _bcd(2),
    "low_cut_slope" / _bcd(2),
    "notch_tenths_hz" / _bcd(2)[3],
    "long_channel_set" / Int16ub,
    "flag_and_extensions" / Int8ub,
    "vertical_stack" / Int8ub,
    "cable" / Int8ub,
    "array_forming" / Int8ub,
)

DESCRIPTOR_REV3 = Struct(
    "scan_type" / _bcd(1),
    "channel_set" / Int16ub,
    "channel_type" / Int8ub,
    "start_us" / Int32sb,
    "end_us" / Int32sb,
    "samples" / Int32ub,
    "descale" / Float32b,
    "channels" / Int24ub,
    "interval_us" / Int24ub,
    "array_forming" / Int8ub,
    "extensions" / Int8ub,
    "flag_and_gain" / Int8ub,
    "vertical_stack" / Int8ub,
    "cable" / Int8ub,
    Padding(1),
    "alias_hz" / Float32b,
    "low_cut_hz" / Float32b,
    "alias_slope" / Float32b,
    "low_cut_slope" / Float32b,
)


def parse(layout: Any, block: bytes | bytearray) -> dict[str, Any]:
    """The named fields of one block."""
    return {name: value for name, value in layout.parse(block).items() if name[0] != "_"}
