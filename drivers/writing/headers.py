"""SEG-Y trace headers: metres and seconds to scaled integers, checked against their fields."""

from __future__ import annotations

import math
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from drivers.errors import FormatError
from drivers.formats.segy import fields
from drivers.writing.trace import Place, SegyTrace

_UTC_BASIS = 4


class _Scalar(NamedTuple):
    """Fields that share one power of ten."""

    field: str
    what: str
    unit: str
    members: tuple[str, ...]


_COORDINATES = ("source_x", "source_y", "receiver_x", "receiver_y", "cdp_x", "cdp_y")
_HEIGHTS = ("source_elevation", "receiver_elevation", "source_depth")
_HEIGHTS_AND_DATUM = (*_HEIGHTS, "source_datum", "receiver_datum")
_TIMES = ("delay", "source_uphole_time", "source_static", "receiver_static", "static_applied")
_SCALARS = (
    _Scalar("coordinate_scalar", "Coordinates", "m", _COORDINATES),
    _Scalar("elevation_scalar", "Elevations and depths", "m", _HEIGHTS_AND_DATUM),
    _Scalar("time_scalar", "Delays, statics and uphole times", "ms", _TIMES),
)
_FACTORS = (1, 10, 100, 1000)
_SPOKEN = {"cdp_x": "midpoint x", "cdp_y": "midpoint y", "field_record": "field record number"}


def header_values(trace: SegyTrace, place: int) -> dict[str, float]:
    """A trace's header in metres and milliseconds, by field name."""
    source, receiver, midpoint = map(_xyz, (trace.source, trace.receiver, trace.midpoint))
    times = (trace.uphole_time, trace.source_static, trace.receiver_static, trace.static_applied)
    values = {
        "field_record": trace.field_record,
        "channel": place if trace.channel is None else trace.channel,
        "source_point": trace.source_point,
        "cdp": trace.cdp,
        "trace_kind": fields.KIND_CODES[trace.kind],
        "vertical_stack": trace.stack,
        "fold": trace.fold,
        "data_use": 1,
        "offset": _offset(source, receiver) if trace.offset is None else trace.offset,
        **dict(zip(_COORDINATES, (*source[:2], *receiver[:2], *midpoint[:2]), strict=True)),
        **dict(zip(_HEIGHTS, (source[2], receiver[2], trace.source_depth), strict=True)),
        "source_datum": trace.datum,
        "receiver_datum": trace.datum,
        "coordinate_unit": 1,
        "weathering_velocity": trace.weathering_velocity,
        "subweathering_velocity": trace.subweathering_velocity,
        **{n: t and t * 1e3 for n, t in zip(_TIMES, (trace.start, *times), strict=True)},
        **_clock(trace.time),
        **_transduction(trace.descale),
    }
    return {name: value for name, value in values.items() if value and not math.isnan(value)}


def _xyz(place: Place | None) -> list[float]:
    given = [] if place is None else [math.nan if part is None else part for part in place]
    return [*given, math.nan, math.nan, math.nan][:3]


def _offset(source: list[float], receiver: list[float]) -> float:
    east, north = receiver[0] - source[0], receiver[1] - source[1]
    north = 0.0 if math.isnan(north) else north
    return math.copysign(math.hypot(east, north), north if abs(north) > abs(east) else east)


def _clock(time: datetime | None) -> dict[str, int]:
    if time is None:
        return {}
    basis = _UTC_BASIS if time.tzinfo else 0
    parts = (time.astimezone(UTC) if basis else time).timetuple()
    names = ("year", "day", "hour", "minute", "second", "time_basis")
    return dict(zip(names, (parts.tm_year, parts.tm_yday, *parts[3:6], basis), strict=True))


def _transduction(descale: float | None) -> dict[str, int]:
    if not descale or not 1e-90 < abs(descale) < 1e90:
        return {}
    exponent = math.floor(math.log10(abs(descale))) - 8
    return {
        "transduction_mantissa": round(descale / 10.0**exponent),
        "transduction_exponent": exponent,
        "transduction_unit": fields.MILLIVOLTS,
    }


def pack_headers(
    rows: list[dict[str, float]], table: fields.Fields, order: str, notes: list[str]
) -> np.ndarray:
    """The 240-byte headers. One scalar serves the whole file, as many readers assume."""
    layout = {
        "names": list(table),
        "formats": [order + {"i": "i4", "h": "i2", "H": "u2"}[code] for _, code in table.values()],
        "offsets": [byte - 1 for byte, _ in table.values()],
        "itemsize": fields.TRACE_HEADER_BYTES,
    }
    headers: np.ndarray = np.zeros(len(rows), np.dtype(layout))  # type: ignore[call-overload]
    columns = {name: np.array([row.get(name, 0) for row in rows], float) for name in table}
    for name, column in columns.items():
        _check(name, column, table, rows)
    for scalar in _SCALARS:
        members = [name for name in scalar.members if name in table]
        values = np.concatenate([columns[name] for name in members])
        usable = _FACTORS if scalar.field in table else (1,)
        factor = _factor(values, usable, _largest(table[members[0]][1]))
        if factor < _FACTORS[-1] and not _is_whole(values * factor):
            notes.append(f"{scalar.what} are rounded to {1 / factor:g} {scalar.unit}.")
        columns |= {name: columns[name] * factor for name in members}
        columns[scalar.field] = np.full(len(rows), -factor if factor > 1 else 1)
    if not _is_whole(columns["source_point"]):
        notes.append("Source point numbers are rounded to whole numbers.")
    for name in table:
        headers[name] = np.rint(columns[name])
    return headers


def _largest(code: str) -> int:
    return 2**31 - 1 if code == "i" else 2**15 - 1


def _is_whole(values: np.ndarray) -> bool:
    return bool(np.all(np.abs(values - np.rint(values)) < 1e-4))


def _factor(values: np.ndarray, factors: tuple[int, ...], largest: int) -> int:
    """The least factor that loses nothing, or else the greatest that fits."""
    fitting = [factor for factor in factors if np.rint(np.abs(values).max() * factor) <= largest]
    return next((factor for factor in fitting if _is_whole(values * factor)), fitting[-1])


def _check(name: str, column: np.ndarray, table: fields.Fields, rows: list[dict]) -> None:
    byte, code = table[name]
    for index in np.flatnonzero(np.abs(np.rint(column)) > _largest(code))[:1]:
        unit = next((f" {scalar.unit}" for scalar in _SCALARS if name in scalar.members), "")
        row = rows[index]
        record = f" of record {row['field_record']:.0f}" if "field_record" in row else ""
        raise FormatError(
            f"the {_SPOKEN.get(name, name.replace('_', ' '))} of channel "
            f"{row.get('channel', 0):.0f}{record} is {column[index]:,.12g}{unit}, and bytes "
            f"{byte}-{byte + (3 if code == 'i' else 1)} of a trace header hold at most "
            f"{_largest(code):,}. Correct that value, or leave the record out"
        )
