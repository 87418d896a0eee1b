import csv
import gzip
import struct
import warnings
from datetime import datetime

import numpy as np
import pytest

import drivers
from tests.drivers.typed import (
    patched,
    read_all,
    read_one,
    samples_of,
    seg2,
    seg2_file,
    seg2_strings,
    seg2_trace,
    waves,
)

ROWS = waves(seed=1)
PLACED = ("SOURCE_LOCATION -10", "RECEIVER_LOCATION {x} 5 100")
INTERVAL = seg2_strings(["SAMPLE_INTERVAL 0.001"])


def pointer(data, trace):
    return struct.unpack_from("<I", data, 32 + 4 * (trace - 1))[0]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [1, 2, 4, 5])
def test_plain_sample_codes_in_both_byte_orders(code, order):
    data = seg2(code=code, order=order)
    record = read_one(data)
    assert samples_of(record) == ROWS.tolist()
    assert (record.format, record.raw, record.file_number) == ("SEG-2", data, 1)
    assert [trace.channel for trace in record.traces] == [1, 2, 3, 4, 5, 6]
    assert record.traces[0].full_scale == {1: 2**15 - 1, 2: 2**31 - 1}.get(code)


@pytest.mark.parametrize("order", "<>")
def test_fault_1_twenty_bit_samples(order):
    words = struct.pack(order + "5H", 0xF210, 0x0005, 0xFFFA, 0x0003, 0x7FFF)
    text = seg2_strings(["SAMPLE_INTERVAL 0.001"], order)
    data = seg2_file(seg2_strings([], order), [seg2_trace(text, words, 4, 3, order)], order)
    assert samples_of(read_one(data)) == [[5, -10, 12, 32767 * 2**15]]


def test_fault_1_an_unknown_code_is_named_with_its_trace():
    data = seg2()
    record = read_one(patched(data, pointer(data, 3) + 12, "09"))
    assert "trace 3 has the unknown sample format code 9" in str(record.damage[0])
    assert [trace.channel for trace in record.traces] == [1, 2, 4, 5, 6]


def test_fault_1_a_file_of_one_unknown_code_is_refused_by_name():
    data = seg2_file(b"", [seg2_trace(INTERVAL, bytes(16), 4, 7)] * 3)
    with pytest.raises(drivers.FormatError, match="trace 1 has the unknown sample format code 7"):
        read_all(data)


@pytest.mark.parametrize(
    ("text", "interval"),
    [
        ("0.000020833", 1 / 48_000),
        ("2.083E-005", 1 / 48_000),
        ("0.0000208", 1 / 48_000),
        ("0.00004167", 1 / 24_000),
        ("0.00002", 20e-6),
        ("0.00003125", 31.25e-6),
        ("0,000125", 125e-6),
    ],
)
def test_fault_2_a_rounded_rate_is_recognised_and_its_text_kept(text, interval):
    trace = read_one(seg2(trace=[f"SAMPLE_INTERVAL {text}", "DELAY -0.005"])).traces[0]
    assert trace.interval == pytest.approx(interval, rel=1e-12)
    assert (trace.headers["SAMPLE_INTERVAL"], trace.start) == (text, -0.005)


def test_an_interval_rounded_beyond_recognition_is_pointed_out():
    record = read_one(seg2(trace=["SAMPLE_INTERVAL 0.000063"]))
    assert record.traces[0].interval == 63e-6
    assert "0.0625 ms" in record.notes[0]


@pytest.mark.parametrize(
    ("date", "day"),
    [
        *[(text, (2018, 3, 25)) for text in ("25/MAR/2018", "2018-03-25", "03/25/2018")],
        *[(text, (2018, 3, 25)) for text in ("25.03.18", "20180325", "March 25, 2018")],
        *[(text, (2018, 3, 25)) for text in ("25/MÄR/2018", "25 марта 2018", "25-mrt-2018")],
        ("7/03/2018", (2018, 3, 7)),
        ("04/AOÛT/2015", (2015, 8, 4)),
        ("04/JUIL/2015", (2015, 7, 4)),
        ("04/JUIN/2015", (2015, 6, 4)),
        ("1/DIC/96", (1996, 12, 1)),
        ("2015年5月4日", (2015, 5, 4)),
    ],
)
def test_dates_in_any_spelling(date, day):
    record = read_one(seg2(file=[f"ACQUISITION_DATE {date}", "ACQUISITION_TIME 1:02:03.5 PM"]))
    assert record.time == datetime(*day, 13, 2, 3, 500_000)


def test_a_month_in_a_windows_code_page():
    strings = ["ACQUISITION_DATE 04/DÉC/2015".encode("cp1252"), "ACQUISITION_TIME 09:59:55"]
    assert read_one(seg2(file=strings)).time == datetime(2015, 12, 4, 9, 59, 55)


@pytest.mark.parametrize(
    "strings",
    [[], ["ACQUISITION_DATE 25/MAR/2018"], ["ACQUISITION_DATE 31/31/31", "ACQUISITION_TIME 9:00"]],
)
def test_fault_3_a_missing_or_odd_date_is_unknown(strings):
    record = read_one(seg2(file=strings))
    assert record.time is None
    assert samples_of(record) == ROWS.tolist()
    assert bool(record.notes) == bool(strings)


@pytest.mark.parametrize(
    "text",
    [
        b"\x07\x01SAMPLE_INTERVAL 0.001\r\nDELAY 0.01\r\n\0",
        b"\0\0\0\0SAMPLE_INTERVAL=0.001\0DELAY=0.01\0\0\0\0",
        b"SAMPLE_INTERVAL 0.001\nDELAY 0.01\n\0\0\0",
    ],
)
def test_fault_4_strings_in_a_dialect_are_kept_and_the_traces_read(text):
    traces = [seg2_trace(text, row.astype("<i2").tobytes(), 64, 1) for row in ROWS]
    record = read_one(seg2_file(b"\xfe\xffOYO \x01\x02", traces))
    assert samples_of(record) == ROWS.tolist()
    assert (record.traces[0].interval, record.traces[0].start) == (0.001, 0.01)
    assert bytes.fromhex(record.headers["UNPARSED"]) == b"\xfe\xffOYO \x01\x02"
    assert "not laid out as usual" in record.notes[0]


@pytest.mark.parametrize("lost", [1, 100, 256])
def test_fault_5_a_cut_off_file_gives_no_short_trace(lost):
    data = seg2()[:-lost]
    record = read_one(data)
    assert samples_of(record) == ROWS[:5].tolist()
    assert [str(damage) for damage in record.damage] == [
        f"the record is cut off at byte {len(data)}: trace 6 of 6 is lost"
    ]


@pytest.mark.parametrize("trace", [1, 3, 6])
@pytest.mark.parametrize(("at", "value"), [(0, "0000"), (8, "ffffff0f"), (8, "00000000")])
def test_one_bad_trace_header_costs_only_its_trace(trace, at, value):
    data = seg2()
    record = read_all(patched(data, pointer(data, trace) + at, value))[0][0]
    kept = [n for n in range(1, 7) if n != trace]
    assert [t.number for t in record.traces] == kept
    assert samples_of(record) == [ROWS[n - 1].tolist() for n in kept]
    assert record.damage[0].lost == f"trace {trace} of 6 is lost"


def test_a_wild_pointer_costs_only_its_trace():
    record = read_one(patched(seg2(), 36, "ffffffff"))
    assert [trace.number for trace in record.traces] == [1, 3, 4, 5, 6]
    assert record.damage[0].cause == "a pointer is wrong"


@pytest.mark.parametrize(
    ("unit", "metres"), [("FEET", 0.3048), ("centimeters", 0.01), ("METER", 1)]
)
def test_positions_come_in_metres(unit, metres):
    record = read_one(seg2(file=[f"UNITS {unit}"], trace=PLACED))
    assert record.source == pytest.approx((-10 * metres, None, None))
    assert record.traces[2].receiver == pytest.approx((4 * metres, 5 * metres, 100 * metres))


@pytest.mark.parametrize("units", [["UNDEFINED", "FEET"], ["FEET", "UNDEFINED"]])
def test_a_repeated_keyword_keeps_both_values(units):
    record = read_one(seg2(file=[f"UNITS {unit}" for unit in units], trace=PLACED))
    assert record.headers["UNITS"].split() == units
    assert record.source.x == pytest.approx(-3.048)


def test_locations_that_count_stations_give_no_positions():
    record = read_one(seg2(file=["UNITS NONE"], trace=PLACED))
    assert (record.source, record.traces[2].receiver) == (None, None)
    assert (record.source_point, record.traces[2].receiver_point) == (-10, 4)


@pytest.mark.parametrize("end", [b"", b" ", b"\r\n"])
def test_any_string_terminator(end):
    assert read_one(seg2(end=end, trace=["STACK 12"])).stack == 12


@pytest.mark.parametrize(
    ("maker", "delay", "sign", "start"),
    [
        ("GEOMETRICS", 0.2, None, 0.2),
        ("GEOMETRICS", -0.01, None, -0.01),
        ("GEOMETRICS", 0.2, -1, -0.2),
        ("SUMMIT X One", 0.2, None, -0.2),
        ("SUMMIT X One", 0.2, 1, 0.2),
    ],
)
def test_the_sign_of_the_delay_by_maker_or_override(maker, delay, sign, start):
    data = seg2(file=[f"INSTRUMENT {maker}"], trace=[f"DELAY {delay}"])
    assert read_one(data, delay_sign=sign).traces[0].start == start


def test_a_missing_interval_must_be_given():
    data = seg2(trace=["SAMPLE_INTERVAL 0"])
    with pytest.raises(drivers.FormatError, match="SAMPLE_INTERVAL; give the interval"):
        read_all(data)
    assert read_one(data, interval=5e-5).traces[0].interval == 5e-5


def test_trace_types():
    kinds = ["SEISMIC_DATA", "DEAD", "UPHOLE", "TEST_DATA"]
    texts = [seg2_strings(["SAMPLE_INTERVAL 0.001", f"TRACE_TYPE {kind}"]) for kind in kinds]
    record = read_one(seg2_file(b"", [seg2_trace(text, bytes(8), 4, 1) for text in texts]))
    assert [(t.kind, t.dead, t.channel) for t in record.traces] == [
        ("seismic", False, 1),
        ("seismic", True, 2),
        ("uphole", False, None),
        ("auxiliary", False, None),
    ]


@pytest.mark.parametrize("spare", [2, 890])
def test_padded_data_blocks_belong_to_the_record(spare):
    blocks = [row[:63].astype("<i2").tobytes() + bytes(spare) for row in ROWS]
    data = seg2_file(b"", [seg2_trace(INTERVAL, block, 63, 1) for block in blocks])
    records, skipped = read_all(data + data)
    assert ([record.raw for record in records], skipped) == ([data, data], [])
    assert samples_of(records[0]) == samples_of(read_one(data[:-spare])) == ROWS[:, :63].tolist()


def test_a_channel_without_samples_is_no_damage():
    traces = [seg2_trace(INTERVAL, bytes(2 * count), count, 1) for count in (4, 0, 4)]
    record = read_one(seg2_file(b"", traces))
    assert (samples_of(record), record.damage) == ([[0] * 4, [], [0] * 4], ())


def test_traces_stored_out_of_order_follow_their_pointers():
    data = seg2()
    record = read_one(data[:32] + data[36:40] + data[32:36] + data[40:])
    assert samples_of(record) == ROWS[[1, 0, 2, 3, 4, 5]].tolist()


@pytest.mark.parametrize(
    ("file", "shape", "interval", "day"),
    [
        ("daqlink_french_dates/geophone1.sg2", (24, 16000), 125e-6, "2015-05-04"),
        ("geometrics_strataview/1000.DAT", (24, 2048), 62.5e-6, "1996-09-05"),
        ("geospace_geores/File010690.dat", (96, 2000), 250e-6, "2012-06-11"),
        ("unnamed_padova/Shot1.dat", (24, 4000), 250e-6, None),
    ],
)
def test_real_instruments(data, file, shape, interval, day):
    content = (data / "instruments" / file).read_bytes()
    record = read_one(content)
    assert (np.shape(samples_of(record)), record.traces[0].interval) == (shape, interval)
    assert (record.time and str(record.time.date()), record.damage) == (day, ())
    last = record.traces[-1].samples
    assert content.endswith(last.astype(last.dtype.newbyteorder("<")).tobytes())


@pytest.mark.parametrize("name", ["20180307_031245000.0", "20130107_103041000.CET.3c.cont.0"])
def test_real_files_match_their_reference_dumps(data, name):
    folder = data / "instruments" / "obspy_tests"
    (record,) = drivers.read(next(folder.glob(f"{name}.seg2*")))
    with gzip.open(folder / f"{name}.DAT.gz") as file:
        expected = np.loadtxt(file, ndmin=2).T
    millivolts = np.array([trace.samples * trace.descale for trace in record.traces])
    unit = 1 if len(expected) == 1 else 1000
    np.testing.assert_allclose(millivolts * unit, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize(
    "survey", ["refrapy_01", "refrapy_02", "pyrefra_fontaines_salees", "formikoj_soda_lakes"]
)
def test_surveys_agree_with_obspy_and_their_published_start_times(data, survey):
    import obspy

    folder = data / "surveys" / survey
    with (folder / "records.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = folder / "records" / row["file"]
        (record,) = drivers.read(path)
        assert (record.raw, record.damage) == (path.read_bytes(), ())
        assert record.traces[0].start * 1e3 == pytest.approx(float(row["first_sample_ms"]))
        assert (record.source is not None) == survey.startswith("refrapy")
    with warnings.catch_warnings(action="ignore"):
        theirs = obspy.read(path, format="SEG2")
    assert samples_of(record) == [trace.data.tolist() for trace in theirs]
