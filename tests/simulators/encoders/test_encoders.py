"""Simulated bytes, read by other people's programs or, where there is none, by byte number."""

import io
import struct
from datetime import UTC, datetime

import numpy as np
import obspy
import pynmea2
import pyproj
import pytest

import drivers
from simulators import (
    Ground,
    encode_bison,
    encode_nimbus,
    encode_nimbus_tape,
    encode_nmea,
    encode_seg2,
    encode_segd,
    shoot,
    undulating,
)
from simulators.encoders.nmea import moved

X = np.arange(12) * 7.5
WHEN = datetime(1985, 11, 26, 14, 5, 9)


def fire(**options):
    options = {"interval": 0.0005, "number": 20, "time": WHEN} | options
    return shoot(Ground(surface=undulating(100, 2, 80)), -3.75, X, **options)


def decoded(data):
    [record] = drivers.read(io.BytesIO(data))
    assert (record.raw, record.damage) == (data, ())
    return record


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_obspy_reads_the_seg2():
    shot = fire(start=-0.01, stack=2, depth=2)
    stream = obspy.read(io.BytesIO(encode_seg2(shot)), format="SEG2")
    assert np.array_equal(
        [trace.data for trace in stream], 2 * np.vstack([shot.samples, shot.uphole])
    )
    stats = stream[3].stats
    assert (stats.delta, stats.starttime.datetime) == (0.0005, WHEN)
    assert (stats.seg2.DELAY, stats.seg2.STACK) == ("-0.01", "2")
    places = np.array([stats.seg2.SOURCE_LOCATION.split(), stats.seg2.RECEIVER_LOCATION.split()])
    assert places.astype(float) == pytest.approx(
        np.array([shot.source, shot.receivers[3]]), abs=1e-3
    )
    assert stream[12].stats.seg2.TRACE_TYPE == "UPHOLE"


def test_an_observer_may_enter_no_positions():
    assert b"LOCATION" not in encode_seg2(fire(), positions=False)


def test_segd_fields_lie_where_the_standard_puts_them():
    shot = fire()
    data = encode_segd(shot, station_interval=7.5)
    assert data[:4].hex() == "00208058"
    assert data[10:16].hex() == "852330140509"  # year, two more blocks, day 330, time
    assert data[22] == 8  # sixteenths of a millisecond
    assert data[42:44].hex() == "0201"
    assert int.from_bytes(data[72:77], signed=True) / 65536 == -0.5
    assert data[96 + 2 : 96 + 11].hex() == "000001000000001210"  # 0-512 ms, 12 seismic channels
    traces = np.frombuffer(data[128:], [("head", "V20"), ("more", "V32"), ("samples", ">f4", 1024)])
    assert np.array_equal(traces["samples"], shot.samples)
    assert [int.from_bytes(bytes(more)[3:6]) for more in traces["more"]] == list(range(12))


def test_a_nimbus_has_ten_bits_and_its_thumbwheels_as_in_sutrisnos_thesis():
    shot = fire()
    data = encode_nimbus(shot)
    assert data[:10].hex() == "00208015" + "261185000020"
    assert len(data) == 64 + 12 * (20 + 1024 * 10 // 4)
    assert data[11] >> 4 == 0  # revision 0
    exponent = (data[39] & 0x7F) / 4 * (-1 if data[39] & 0x80 else 1)
    for channel, true in enumerate(shot.samples):
        groups = np.frombuffer(data, ">u2", 1280, 84 + channel * 2580).reshape(-1, 5).astype(int)
        words = groups[:, 1:].ravel()
        counts = np.where(words & 0x8000, words - 65535, words) / 64
        step = 2.0 ** (exponent + (groups[0, 0] & 15)) / 512
        assert 255 <= np.abs(counts).max() <= 511
        assert np.array_equal(counts, counts.round())
        assert np.abs(counts * step - true).max() <= step


def test_the_tape_has_a_block_for_each_trace_and_marks_between_records():
    shots = [fire(number=1), fire(number=2)]
    image, blocks = io.BytesIO(encode_nimbus_tape(shots)), []
    while length := image.read(4):
        blocks.append(image.read(struct.unpack("<I", length)[0]))
        assert not blocks[-1] or image.read(4) == length
    assert [len(block) for block in blocks] == ([64] + [2580] * 12 + [0]) * 2 + [0]
    assert b"".join(blocks) == b"".join(map(encode_nimbus, shots))


def test_a_bison_header_has_538_bytes_and_48_for_each_channel():
    shot = fire()
    data = encode_bison(shot)
    end = 538 + 12 * 48
    items = [item.strip() for item in data[:end].decode("ascii").split("\r\n")]
    assert [items[i] for i in (2, 4, 7, 14, 16)] == ["1126851405", "BISON-2", "L", "12", "1024"]
    assert float(items[17]) == 0.5
    assert data[end : end + 2] == b"\x03\x03"
    counts = np.frombuffer(data[end + 2 :], "<i4").reshape(12, 1024)
    assert np.abs(counts / 4096 - shot.samples).max() < 1 / 4096


@pytest.mark.parametrize("encode", [encode_seg2, encode_segd, encode_nimbus, encode_bison])
@pytest.mark.parametrize("start", [0.0, 0.015])
def test_the_drivers_read_back_what_was_shot(encode, start):
    shot = fire(start=start)
    record = decoded(encode(shot))
    assert (record.file_number, len(record.traces)) == (20, 12)
    assert f"{record.time:%y%m%d %H%M}" == "851126 1405"
    for trace, true in zip(record.traces, shot.samples, strict=True):
        assert (trace.interval, trace.start) == pytest.approx((0.0005, start))
        millivolts = trace.samples * (1 / 4096 if encode is encode_bison else trace.descale)
        assert np.abs(millivolts - true).max() < np.abs(true).max() / 250


@pytest.mark.parametrize("encode", [encode_seg2, encode_segd])
def test_the_drivers_tell_the_uphole_channel(encode):
    kinds = [trace.kind for trace in decoded(encode(fire(depth=2))).traces]
    assert kinds == ["seismic"] * 12 + ["uphole"]


def test_the_drivers_read_the_tape_with_its_true_interval_given():
    shots = [fire(number=number, interval=0.0002) for number in (1, 2)]
    records = list(drivers.read(io.BytesIO(encode_nimbus_tape(shots)), interval=0.0002))
    assert [record.raw for record in records] == [encode_nimbus(shot) for shot in shots]
    assert (records[1].traces[0].interval, len(records[1].traces[0].samples)) == (0.0002, 1024)


@pytest.mark.parametrize(
    ("encode", "options", "words"),
    [
        (encode_nimbus, {"samples": 512}, "1024 samples"),
        (encode_nimbus, {"start": 10.5}, "9.999"),
        (encode_segd, {"interval": 0.0001}, "0.0625"),
        (encode_segd, {"start": -0.01}, "after the shot"),
        (encode_bison, {"start": -0.01}, "before the trigger"),
    ],
)
def test_what_an_instrument_cannot_do_is_refused(encode, options, words):
    with pytest.raises(ValueError, match=words):
        encode(fire(**options))


@pytest.mark.parametrize("place", [(-37.06, 143.73), (0.5, -0.25), (46.99999999, 7.99999999)])
def test_pynmea2_reads_the_gps(place):
    lines = encode_nmea(WHEN, *place, 412.5, quality=4).decode("ascii").splitlines()
    rmc, gga = (pynmea2.parse(line, check=True) for line in lines)
    assert rmc.datetime == WHEN.replace(tzinfo=UTC)
    assert (gga.latitude, gga.longitude) == pytest.approx(place, abs=2e-7)
    assert (gga.altitude, gga.gps_qual) == (412.5, 4)


def test_a_walk_is_as_long_as_pyproj_finds_it():
    latitude, longitude = moved(-37.06, 143.73, 100, 60)
    bearing, _, metres = pyproj.Geod(ellps="WGS84").inv(143.73, -37.06, longitude, latitude)
    assert (bearing, metres) == pytest.approx((60, 100), rel=0.005)
