from datetime import datetime
from pathlib import Path

import numpy as np
import obspy
import pytest
import segyio

import drivers
from tests.drivers.typed import (
    patched,
    read_all,
    read_one,
    samples_of,
    segy,
    segy_header,
    segy_traces,
    su,
    waves,
)

ROWS = waves(seed=1)
STRIDE = 240 + 4 * 64
PLACED = {
    **{41: ("i", 1234), 45: ("i", -50), 49: ("i", 85), 69: ("h", -10)},
    **{71: ("h", -100), 73: ("i", 65_000_012), 77: ("i", 530_000_034), 81: ("i", 65_001_000)},
    **{85: ("i", 530_000_000), 95: ("h", 123), 109: ("h", -105), 215: ("h", -10), 31: ("h", 3)},
    **{157: ("h", 2024), 159: ("h", 60), 161: ("h", 13), 163: ("h", 14), 165: ("h", 15)},
}


def shots(count, order=">"):
    return [segy_traces(number=number, order=order) for number in range(1, count + 1)]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("code", "word"), [(2, "i4"), (3, "i2"), (5, "f4"), (6, "f8"), (9, "i8")])
def test_sample_formats_in_either_byte_order(code, word, order):
    data = segy_header(order=order, code=code) + segy_traces(order=order, word=word)
    record = read_one(data)
    assert (record.format, record.raw, samples_of(record)) == ("SEG-Y", data, ROWS.tolist())


@pytest.mark.parametrize("order", "<>")
def test_ibm_floats(order):
    words = [[0xC276A000, 0x41100000, 0]]
    data = segy_header(3, order, code=1) + segy_traces(words, order=order, word="u4")
    assert samples_of(read_one(data)) == [[-118.625, 1, 0]]


@pytest.mark.parametrize("order", "<>")
def test_scalars_and_delay_are_honoured(order):
    record = read_one(segy_header(order=order) + segy_traces(order=order, more=PLACED))
    assert record.source == (650_000.12, 5_300_000.34, -5)
    assert record.traces[0].receiver == (650_010, 5_300_000, 123.4)
    assert (record.traces[0].start, record.uphole_time) == pytest.approx((-0.0105, 0.0123))
    assert (record.source_depth, record.stack) == (8.5, 3)
    assert record.time == datetime(2024, 2, 29, 13, 14, 15)


def test_feet_and_a_multiplying_scalar():
    traces = segy_traces(more={71: ("h", 10), 81: ("i", 10)})
    record = read_one(segy_header(more={3255: ("h", 2)}) + traces)
    assert record.traces[0].receiver.x == pytest.approx(30.48)


def test_angles_give_no_positions():
    record = read_one(segy_header() + segy_traces(more=PLACED | {89: ("h", 2)}))
    assert (record.source, record.traces[0].receiver) == (None, None)
    assert "angles" in record.notes[0]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("C 1 A", "cp037"), ("C01 A", "ascii"), ("A line of our own", "ascii"), (None, None)],
)
def test_several_shots_to_a_file_each_decode_alone(text, encoding):
    header, parts = segy_header(text=text, encoding=encoding), shots(3)
    records, skipped = read_all((header + b"".join(parts)) * 2)
    assert ([record.raw for record in records], skipped) == ([header + p for p in parts] * 2, [])
    assert [record.offset for record in records[:2]] == [0, 3600 + 6 * STRIDE]
    assert records[1].headers["text"] == (text or "")
    assert samples_of(read_one(records[1].raw)) == waves(seed=2).tolist()


def test_shots_with_one_record_number_part_where_the_channels_restart():
    records, _ = read_all(segy_header() + segy_traces(number=0) * 3)
    assert [len(record.traces) for record in records] == [6, 6, 6]


def test_shots_of_different_lengths():
    rows = [waves(3, 64), waves(3, 100), waves(3, 40)]
    data = segy_header() + b"".join(segy_traces(own, n) for n, own in enumerate(rows, 1))
    assert [samples_of(record) for record in read_all(data)[0]] == [own.tolist() for own in rows]


@pytest.mark.parametrize(
    ("file", "trace"),
    [
        ({3221: ("H", 0), 3217: ("H", 0)}, {}),
        ({}, {115: ("H", 0), 117: ("H", 0)}),
        ({3221: ("H", 999)}, {}),
        ({}, {115: ("H", 999)}),
        ({3505: ("h", 7)}, {}),
    ],
)
def test_either_header_may_be_blank_or_wrong(file, trace):
    record = read_one(segy_header(more=file) + segy_traces(more=trace))
    assert (samples_of(record), record.traces[0].interval) == (ROWS.tolist(), 250e-6)


def test_revision_2_extended_text_and_interval():
    header = segy_header(more={3217: ("H", 62), 3273: ("d", 62.5), 3501: ("B", 2), 3505: ("h", 1)})
    record = read_one(header + b"((MORE))".ljust(3200) + segy_traces(more={117: ("H", 62)}))
    assert (samples_of(record), record.traces[0].interval) == (ROWS.tolist(), 62.5e-6)
    assert record.headers["text"].endswith("((MORE))")


def test_an_interval_that_was_probably_truncated_is_pointed_out():
    record = read_one(segy_header(more={3217: ("H", 62)}) + segy_traces(more={117: ("H", 62)}))
    assert "0.0625 ms" in record.notes[0]
    assert read_one(record.raw, interval=62.5e-6).notes == ()


@pytest.mark.parametrize(
    ("code", "kind", "dead"),
    [(2, "seismic", True), (4, "time-break", False), (5, "uphole", False), (6, "auxiliary", False)],
)
def test_trace_kinds(code, kind, dead):
    trace = read_one(patched(segy(), 3600 + STRIDE + 29, bytes([code]))).traces[1]
    assert (trace.kind, trace.dead) == (kind, dead)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("count", [64, 257, 1024])
def test_su_in_either_byte_order(count, order):
    parts = [su(waves(4, count, seed=n), n, order) for n in (1, 2)]
    records, skipped = read_all(b"".join(parts))
    assert ([(r.format, r.raw) for r in records], skipped) == ([("SU", p) for p in parts], [])
    assert samples_of(records[1]) == waves(4, count, seed=2).tolist()


def test_fault_5_one_bad_trace_costs_only_itself():
    bad = 3600 + 8 * STRIDE
    records, skipped = read_all(patched(segy_header() + b"".join(shots(3)), bad, b"\xa5" * 240))
    assert ([len(record.traces) for record in records], skipped) == ([6, 5, 6], [])
    assert samples_of(records[1]) == np.delete(waves(seed=2), 2, 0).tolist()
    assert [trace.channel for trace in records[1].traces] == [1, 2, 4, 5, 6]
    assert [(d.offset, d.lost) for d in records[1].damage] == [(bad, "trace 3 is lost")]


def test_shots_beyond_a_long_wiped_stretch_are_found():
    first, second, third = shots(3)
    records, skipped = read_all(segy_header() + first + b"\xa5" * 1_500_000 + second + third)
    assert [samples_of(record) for record in records] == [waves(seed=n).tolist() for n in (1, 2, 3)]
    assert sum(len(piece.data) for piece in skipped) == 1_500_000


@pytest.mark.parametrize("lost", [1, 256, 400, 490])
def test_a_cut_off_file(lost):
    record = read_one(segy()[:-lost])
    assert (samples_of(record), record.damage[0].cause) == (
        ROWS[:5].tolist(),
        "the record is cut off",
    )


def test_a_real_gather_agrees_with_segyio(data):
    path = data / "instruments" / "segy_real_gather" / "real_gather.sgy"
    (record,) = drivers.read(path)
    with segyio.open(path, ignore_geometry=True) as file:
        np.testing.assert_array_equal(samples_of(record), file.trace.raw[:])
        assert record.traces[-1].receiver.x == file.header[-1][segyio.su.gx] / 10
    assert (record.raw, record.traces[0].interval) == (path.read_bytes(), 250e-6)


@pytest.mark.parametrize(
    "name",
    ["00001034.sgy", "1.sgy", "example.y", "ld0042_file_00018.sgy", "planes.segy", "1.su"],
)
def test_the_files_that_come_with_obspy(name):
    path = Path(obspy.core.util.get_example_file(f"{name}_first_trace"))
    (record,) = drivers.read(path)
    (theirs,) = obspy.read(path, format=record.format.replace("-", ""))
    np.testing.assert_allclose(record.traces[0].samples, theirs.data, rtol=1e-6)
    assert record.traces[0].interval == pytest.approx(theirs.stats.delta)
