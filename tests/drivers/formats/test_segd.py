import json
from datetime import datetime

import numpy as np
import pytest

import drivers
from tests.drivers.typed import (
    block,
    descriptor,
    descriptor_rev3,
    floats,
    general_1,
    general_2,
    general_rev3,
    patched,
    read_all,
    read_one,
    samples_of,
    scan,
    segd_multiplexed,
    segd_rev0,
    segd_rev2,
    trace_header,
    trace_rev3,
    waves,
)

ROWS = waves(seed=7)

# Four samples in each code.
WORDS = {
    "8015": ("012F 4000 BFFF 0001 7FFF", [0.5, -1, 2**-13, 32767]),
    "8022": ("18 97 00 7F", [2, -2, 0, 15 * 1024]),
    "8024": ("1800 97FF 0001 7FFF", [2, -2, 2**-12, 4095 * 4]),
    "8036": ("FFFFFE 000001 7FFFFF 800000", [-2, 1, 2**23 - 1, -(2**23)]),
    "8038": ("FFFFFFFE 00000001 7FFFFFFF 80000000", [-2, 1, 2**31 - 1, -(2**31)]),
    "8042": ("30 B0 01 7F", [8, -8, 1 / 32, 31 * 128]),
    "8044": ("3000 B000 0001 7FFF", [8, -8, 2**-13, 8191 / 2]),
    "8048": ("C276A000 41100000 00000000 61100000", [-118.625, 1, 0, 2.0**128]),
    "8058": ("3F800000 C0200000 00000000 3E000000", [1, -2.5, 0, 0.125]),
    "8080": ("3FF0000000000000 C004000000000000" * 2, [1, -2.5] * 2),
    "9036": ("FEFFFF 010000 FFFF7F 000080", [-2, 1, 2**23 - 1, -(2**23)]),
    "9038": ("FEFFFFFF 01000000 FFFFFF7F 00000080", [-2, 1, 2**31 - 1, -(2**31)]),
    "9058": ("0000803F 000020C0 00000000 0000003E", [1, -2.5, 0, 0.125]),
    "9080": ("000000000000F03F 00000000000004C0" * 2, [1, -2.5] * 2),
}
MULTIPLEXED_WORDS = {"00" + code[2:]: WORDS[code] for code in WORDS if "8015" < code < "8080"}
MULTIPLEXED_WORDS["0015"] = ("012F 4000 BFFE 0002 7FFE", [0.5, -1, 2**-12, 32766])


def traces_of(channel_set, rows, **options):
    return b"".join(
        trace_header(channel_set, n, **options) + floats(row) for n, row in enumerate(rows, 1)
    )


@pytest.mark.parametrize("code", [code for code in WORDS if code < "8080"])
def test_every_demultiplexed_code_in_revision_0(code):
    words, values = WORDS[code]
    traces = b"".join(trace_header(1, n) + bytes.fromhex(words) for n in (1, 2))
    assert samples_of(read_one(general_1(code) + descriptor(1, 2, ms=2) + traces)) == [values] * 2


@pytest.mark.parametrize("code", WORDS)
def test_every_demultiplexed_code_in_revision_3_1(code):
    words, values = WORDS[code]
    head = general_rev3(code, revision="0301") + descriptor_rev3(1, 1, 4)
    record = read_one(head + trace_rev3(1, 1, bytes.fromhex(words), 4))
    assert (samples_of(record), record.headers["revision"]) == ([values], "3.1")


@pytest.mark.parametrize("code", MULTIPLEXED_WORDS)
def test_every_multiplexed_code(code):
    words, values = MULTIPLEXED_WORDS[code]
    data = bytes.fromhex(words)
    head = general_1(code, more={20: f"{8 + len(data):06}"}) + descriptor(1, 4, ms=2)
    record = read_one(head + b"".join(scan(n, data) for n in range(4)))
    assert samples_of(record) == [[value] * 4 for value in values]


def test_an_unknown_code_is_named():
    with pytest.raises(drivers.FormatError, match="sample format code 8099 is unknown"):
        read_all(patched(segd_rev0(), 2, "8099"))


def test_general_header_and_thumbwheels():
    record = read_one(segd_rev0())
    assert (record.file_number, record.time) == (7, datetime(1986, 9, 4, 10, 15, 30))
    assert record.headers["general_constants"] == "040986000007"
    assert (record.headers["manufacturer_code"], record.instrument) == (99, None)
    assert (record.source_point, record.stack, record.traces[0].interval) == (None, None, 0.0005)


@pytest.mark.parametrize(
    ("written", "revision"), [("0100", "1.0"), ("0001", "1.0"), ("0200", "2.0"), ("0201", "2.1")]
)
def test_revisions(written, revision):
    head = general_1(further=1) + general_2(written) + descriptor(1, 6)
    record = read_one(head + traces_of(1, ROWS))
    assert (record.headers["revision"], samples_of(record)) == (revision, ROWS.tolist())


@pytest.mark.parametrize("channels", [1, 2, 6])
@pytest.mark.parametrize("count", [64, 65])
def test_n_or_n_plus_one_samples(count, channels):
    rows = waves(channels, count)
    data = segd_rev0(rows)
    records, skipped = read_all(data + data)
    assert ([samples_of(record) for record in records], skipped) == ([rows.tolist()] * 2, [])


def test_a_length_that_the_descriptor_could_only_round():
    rows = waves(6, 62)
    assert samples_of(read_one(segd_rev0(rows, ms=32))) == rows.tolist()


@pytest.mark.parametrize(("mp", "power"), [("6db7", -13.8564453125), ("0088", -2), ("000c", 3)])
def test_descaling(mp, power):
    record = read_one(general_1() + descriptor(1, 6, more={7: mp}) + traces_of(1, ROWS))
    assert (record.traces[0].descale, samples_of(record)) == (2.0**power, ROWS.tolist())


def test_escapes_and_source_and_receiver_numbers():
    first = general_1(number="ffff", further=2, sets="ff", more={26: "8fff", 31: "ffff"})
    second = general_2(more={1: "01e240", 4: "0001", 6: "0002", 8: "0003", 15: "000020"})
    source = block(32, {4: "0003e98000", 9: "fffffe0000", 14: "01", 19: "03"})
    extension = block(32, {1: "ffffff ffffff", 8: "000040", 11: "0000070000", 16: "0000654000"})
    head = first + second + source + descriptor(1, 1, more={2: "ff", 27: "012c", 30: "05"})
    trace = trace_header(1, 1, "ffff", [extension], {4: "ff", 16: "012c", 18: "01e240"})
    record = read_one(head + b"E" * 64 + b"X" * 96 + trace + floats(ROWS[0]))
    assert (record.file_number, record.source_line, record.source_point) == (123456, 1001.5, -2)
    assert (record.headers["extended_header"], record.stack) == (b"E" * 64, 5)
    assert record.headers["external_header"] == b"X" * 96
    (trace,) = record.traces
    assert (trace.receiver_line, trace.receiver_point) == (7, 101.25)
    assert (trace.headers["channel_set"], trace.samples.tolist()) == (300, ROWS[0].tolist())


def test_fault_6_every_channel_set_has_its_own_count_length_rate_and_kind():
    sets = [
        descriptor(1, 1, ms=8, kind=2, more={12: "23"}),
        descriptor(2, 1, ms=16, kind=3, more={12: "13"}),
        bytes(32),
        descriptor(4, 0),
        descriptor(5, 3),
        descriptor(6, 2, more={3: "0005", 5: "000d"}),
        descriptor(7, 1, kind=7),
    ]
    rows = {1: ROWS[:1], 2: ROWS[1:2], 5: ROWS[2:5], 6: ROWS[:2, :32], 7: ROWS[5:]}
    traces = b"".join(traces_of(number, own) for number, own in rows.items())
    record = read_one(general_1(sets="07") + b"".join(sets) + traces)
    assert samples_of(record) == [row.tolist() for own in rows.values() for row in own]
    assert [(t.kind, t.channel, t.interval, t.start) for t in record.traces] == [
        ("time-break", None, 125e-6, 0),
        ("uphole", None, 250e-6, 0),
        *[("seismic", n, 500e-6, 0) for n in (1, 2, 3)],
        *[("seismic", n, 500e-6, 0.01) for n in (4, 5)],
        ("auxiliary", None, 500e-6, 0),
    ]
    overridden = read_one(record.raw, interval=200e-6)
    assert [trace.interval for trace in overridden.traces[:3]] == [50e-6, 100e-6, 200e-6]


def test_fault_7_long_traces_and_unknown_extensions():
    row = np.arange(900_001) % 1000
    extensions = [block(32, {8: f"{900_001:06x}"}), *[bytes(range(n, n + 32)) for n in range(6)]]
    head = general_1(further=1) + general_2() + descriptor(1, 2, more={5: "ffff", 29: "07"})
    record = read_one(head + traces_of(1, [row, row], extensions=extensions))
    assert all(np.array_equal(trace.samples, row) for trace in record.traces)
    assert [trace.headers["extensions"] for trace in record.traces] == [b"".join(extensions)] * 2


def test_skew_blocks_trace_skew_and_dead_traces():
    head = general_1(more={30: "01"}) + descriptor(1, 6) + bytes(range(32))
    record = read_one(head + traces_of(1, ROWS, more={11: "40", 12: "02"}))
    assert (record.headers["skews"], samples_of(record)) == (bytes(range(32)), ROWS.tolist())
    assert (record.traces[0].headers["skew"], record.traces[0].dead) == (125e-6, True)


def test_two_scan_types():
    head = general_1(more={28: "02"}) + descriptor(1, 2, ms=16, more={12: "13"})
    head += descriptor(1, 4, more={1: "02", 3: "0008", 5: "0018"})
    record = read_one(head + traces_of(1, ROWS[:2]) + traces_of(1, ROWS[2:], more={3: "02"}))
    assert samples_of(record) == ROWS.tolist()
    assert [(t.interval, t.start) for t in record.traces[1:3]] == [(250e-6, 0), (500e-6, 0.016)]


def test_the_trailer_belongs_to_the_record():
    data = segd_rev2()
    (first, _), _ = read_all(data + data)
    assert (first.raw, first.headers["trailer"]) == (data, data[-32:])
    cut = read_one(data[:-5])
    assert (samples_of(cut), cut.damage[0].lost) == (ROWS.tolist(), "its trailer is lost")


def test_revision_3_with_blocks_in_any_order_and_traces_too():
    unknown = block(32, {1: b"THE MAKER'S OWN", 32: "b7"})
    explosive = block(32, {4: "0000030000", 9: "0000c80000", 15: "0352", 32: "16"})
    escapes = {10: "01", 13: "00000002", 28: "000001"}
    head = patched(general_rev3(sets="02", further=[unknown, explosive], second=escapes), 31, "ff")
    head += descriptor_rev3(1, 1, 16, kind="30", us=125)
    head += descriptor_rev3(2, 2, 64, start_us=-10_000) + b"X" * 32
    traces = [(2, 1, ROWS[0]), (1, 1, ROWS[1, :16]), (2, 2, ROWS[2])]
    body = b"".join(trace_rev3(s, n, floats(row), len(row)) for s, n, row in traces)
    record = read_one(head + body + block(32, {5: "00000001", 32: "70"}) + b"T" * 32)
    assert samples_of(record) == [row.tolist() for _, _, row in traces]
    assert [(t.kind, t.interval, t.start, t.descale) for t in record.traces[:2]] == [
        ("seismic", 500e-6, -0.01, 0.25),
        ("uphole", 125e-6, 0, 0.25),
    ]
    assert (record.source_line, record.source_point, record.source_depth) == (3, 200, 8.5)
    assert (record.time, record.stack) == (datetime(2024, 9, 3, 10, 15, 30, 250_000), 4)
    assert unknown in record.headers["further_general_blocks"]
    assert (record.headers["trailer"][32:], record.damage) == (b"T" * 32, ())


@pytest.mark.parametrize("scans", [64, 65])
def test_multiplexed_subscans_and_skew(scans):
    fast, slow = waves(2, 2 * scans, seed=1), waves(3, scans, seed=2)
    head = general_1("0058", sets="02", more={20: "000036", 30: "01"})
    head += descriptor(1, 2, kind=3, more={12: "13"}) + descriptor(2, 3)
    head += block(32, {1: "00 10 80 90 20 30 40"})
    body = b"".join(
        scan(n, floats([*fast[:, 2 * n], *fast[:, 2 * n + 1], *slow[:, n]])) for n in range(scans)
    )
    record = read_one(head + body)
    assert (samples_of(record), record.damage) == (fast.tolist() + slow.tolist(), ())
    assert [trace.interval for trace in record.traces] == [250e-6] * 2 + [500e-6] * 3
    assert [t.headers["skew"] * 256 / 500e-6 for t in record.traces] == [0, 16, 32, 48, 64]


def test_lost_scans_keep_later_samples_at_their_times():
    data = segd_multiplexed()
    record = read_one(data[: 64 + 32 * 10 + 15] + data[64 + 32 * 13 + 3 :])
    expected = ROWS.astype(float)
    expected[:, 10:14] = np.nan
    np.testing.assert_array_equal(samples_of(record), expected)
    assert record.damage[0].lost.startswith("scans 11-14 are lost")


def test_a_lost_trace_leaves_the_other_channels_their_numbers():
    data = segd_rev2()
    record = read_one(patched(data, 128 + 308 * 2, "dead"))
    assert [(t.number, t.channel) for t in record.traces] == [
        (1, None), (2, 1), (4, 3), (5, 4), (6, 5),
    ]  # fmt: skip
    assert str(record.damage[0]) == (
        "the header of trace 3 is unreadable at byte 744: trace 3 of 6 is lost"
    )


@pytest.mark.parametrize("trace", [0, 2, 5])
@pytest.mark.parametrize("count", ["7f0040", "000020"])
def test_a_corrupt_sample_count_is_overruled_by_the_next_header(trace, count):
    record = read_one(patched(segd_rev2(), 128 + 308 * trace + 27, count))
    assert samples_of(record) == ROWS.tolist()


@pytest.mark.parametrize("code", [code for code in WORDS if code < "8080"])
def test_made_records(data, code):
    folder = data / "segd" / "made"
    (record,) = drivers.read(folder / f"rev0_{code}.segd")
    with np.load(folder / "expected.npz") as expected:
        np.testing.assert_array_equal(samples_of(record), expected[code])


def test_real_records_give_the_values_of_seismic_unix(data):
    files = json.loads((data / "segd" / "expected.json").read_text(encoding="utf-8"))
    assert len(files) == 5
    for name, expected in files.items():
        (record,) = drivers.read(data / "segd" / name)
        traces = record.traces
        found = {
            "file_number": record.file_number,
            "format_code": record.headers["format_code"],
            "revision": record.headers["revision"],
            "manufacturer_code": str(record.headers["manufacturer_code"]),
            "record_time": record.time.isoformat(),
            "interval_us": traces[0].interval * 1e6,
            "trace_count": len(traces),
            "seismic_trace_count": sum(trace.kind == "seismic" for trace in traces),
            "samples_per_trace": len(traces[-1].samples),
            "all_nan_trace_indexes": [n for n, t in enumerate(traces) if np.isnan(t.samples).all()],
        }
        assert found == {key: expected[key] for key in found}
        for known in (expected["first_seismic_trace"], expected["last_seismic_trace"]):
            trace = traces[known["index"]]
            for key, factor in (("raw", 1), ("descaled_mV", trace.descale)):
                values, wanted = trace.samples.astype(float) * factor, known.get(key, known["raw"])
                assert values[:5] == pytest.approx(wanted["first5"], rel=1e-6)
                assert np.abs(values).sum() == pytest.approx(wanted["sum_abs"], rel=1e-6)


def test_a_nodes_slices_are_timed_in_utc(data):
    (record,) = drivers.read(data / "segd" / "453005513.2.2021.05.08.20.06.00.000.E.segd")
    assert [trace.time for trace in record.traces[:2]] == [
        datetime(2021, 5, 8, 20, 6, 0),
        datetime(2021, 5, 8, 20, 6, 1, 4000),
    ]
