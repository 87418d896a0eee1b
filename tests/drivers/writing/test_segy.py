import io
from datetime import UTC, datetime

import numpy as np
import obspy
import pytest
import segyio
from segyio import BinField
from segyio import TraceField as Field

import drivers
from drivers import FormatError, SegyTrace, write_segy, write_su


def trace(**values):
    return SegyTrace(**{"samples": np.arange(100.0), "interval": 250e-6} | values)


def wavelet(times):
    return np.exp(-(((times - 0.01) / 0.002) ** 2)) * np.sin(2 * np.pi * 900 * times)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.sgy"


def opened(path):
    return segyio.open(path, ignore_geometry=True)


def test_every_value_stands_in_its_standard_place(path):
    full = trace(
        **{"field_record": 1001, "channel": 7, "source_point": 55, "stack": 4, "dead": True},
        **{
            "source": (650_000.12, 5_300_000.34, 120.5),
            "receiver": (649_970.12, 5_300_000.34, 119),
        },
        **{"source_depth": 8.5, "datum": 100, "uphole_time": 0.0123, "start": -0.0105},
        **{"source_static": -0.004, "receiver_static": -0.0061, "static_applied": 0.002},
        **{"weathering_velocity": 600.4, "subweathering_velocity": 1800, "descale": 4.27e-5},
        time=datetime(2024, 2, 29, 13, 14, 15, tzinfo=UTC),
    )
    assert write_segy(path, [[full, trace(kind="uphole")]]) == []
    with opened(path) as file:
        assert {int(byte): value for byte, value in file.header[0].items() if value} == {
            **{1: 1, 5: 1, 9: 1001, 13: 7, 17: 55, 29: 2, 31: 4, 35: 1, 37: -30},
            **{41: 1190, 45: 1205, 49: 85, 53: 1000, 57: 1000, 69: -10, 71: -100},
            **{73: 65_000_012, 77: 530_000_034, 81: 64_997_012, 85: 530_000_034, 89: 1},
            **{91: 600, 93: 1800, 95: 123, 99: -40, 101: -61, 103: 20, 109: -105, 215: -10},
            **{115: 100, 117: 250, 157: 2024, 159: 60, 161: 13, 163: 14, 165: 15, 167: 4},
            **{205: 427_000_000, 209: -13, 211: 3},
        }
        assert file.header[1][Field.TraceIdentificationCode] == 5
        assert (file.bin[BinField.Traces], file.bin[BinField.AuxTraces]) == (1, 1)
        assert file.samples[:2].tolist() == [-10.5, -10.25]
    theirs = obspy.read(path, unpack_trace_headers=True)[0]
    assert (theirs.stats.delta, theirs.data.tolist()) == (250e-6, list(range(100)))
    back = next(drivers.read(path))
    assert (back.source, back.traces[0].receiver) == (full.source, full.receiver)
    assert (back.traces[0].start, back.traces[0].descale) == pytest.approx((-0.0105, 4.27e-5))


def test_whole_milliseconds_need_no_scalar(path):
    write_segy(path, [[trace(start=-0.2)]])
    with opened(path) as file:
        header = file.header[0]
        assert (header[Field.DelayRecordingTime], header[Field.ScalarTraceHeader]) == (-200, 1)


def test_a_stack(path):
    midpoints = [[trace(cdp=n, fold=12, midpoint=(2.5 * n, 0))] for n in (1, 2, 3)]
    write_segy(path, midpoints, stacked=True)
    with opened(path) as file:
        header = file.header[2]
        assert (header[Field.CDP], header[Field.NStackedTraces], header[Field.CDP_X]) == (3, 12, 75)
        assert file.bin[BinField.SortingCode] == 4


@pytest.mark.parametrize(
    ("interval", "written"), [(62.5e-6, 50), (31.25e-6, 25), (1 / 48_000, 20), (1 / 3000, 320)]
)
def test_an_interval_of_no_whole_microseconds_is_resampled_and_reported(path, interval, written):
    times = np.arange(600) * interval
    samples = wavelet(times) if written < 100 else np.sin(times * 300)
    (note,) = write_segy(path, [[trace(samples=samples, interval=interval)]])
    assert f"to {written} microseconds" in note
    with opened(path) as file:
        new = file.samples / 1e3
        expected = wavelet(new) if written < 100 else np.sin(new * 300)
        assert (file.bin[BinField.Interval], times[-1] - new[-1] < written / 1e6) == (written, True)
        np.testing.assert_allclose(file.trace[0][9:-9], expected[9:-9], atol=1e-4)
        assert b"resampled" in file.text[0]


@pytest.mark.parametrize("microseconds", [20, 29, 125, 1001])
def test_a_whole_interval_is_never_truncated(path, microseconds):
    assert write_segy(path, [[trace(interval=microseconds * 1e-6 * (1 - 1e-15))]]) == []
    assert round(obspy.read(path)[0].stats.delta * 1e6) == microseconds


def test_shots_of_different_intervals_and_lengths_share_one_axis(path):
    coarse = trace(samples=wavelet(np.arange(400) * 1e-4), interval=1e-4)
    notes = write_segy(path, iter([[coarse], [trace(interval=5e-5)]]))
    assert [note.split()[2] for note in notes] == ["resampled", "are"]
    with opened(path) as file:
        np.testing.assert_allclose(file.trace[0], wavelet(file.samples / 1e3), atol=1e-3)
        assert file.trace[1].tolist() == [*range(100), *[0] * 699]


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"samples": np.zeros(40_000)}, "samples in a trace is 40,000.*115-116.*32,767.*--length"),
        ({"interval": 0.04}, "interval is 40,000 microseconds.*117-118"),
        ({"start": 40.0}, "delay of channel 1 of record 9 is 40,000 ms.*109-110"),
        ({"source": (3e9, 0)}, "source x of channel 1 .* 3,000,000,000 m.*73-76"),
        ({"field_record": 2**31}, "field record number .*9-12"),
        ({"stack": 70_000}, "vertical stack .*31-32"),
        ({"uphole_time": np.inf}, "uphole time .*95-96"),
        ({"samples": np.array([1e300])}, "beyond a 32-bit float"),
    ],
)
def test_a_value_too_large_is_refused_by_name_and_nothing_is_written(path, values, message):
    path.write_bytes(b"yesterday's")
    with pytest.raises(FormatError, match=rf"out\.sgy: not written, as .*{message}"):
        write_segy(
            path,
            [
                [trace(interval=values.get("interval", 250e-6))],
                [trace(**{"field_record": 9} | values)],
            ],
        )
    assert [file.read_bytes() for file in path.parent.iterdir()] == [b"yesterday's"]


def test_coordinates_with_a_zone_number_are_rounded_and_reported(path):
    assert write_segy(path, [[trace(receiver=(32_500_000.26, 5e6))]]) == [
        "Coordinates are rounded to 0.1 m."
    ]
    assert next(drivers.read(path)).traces[0].receiver.x == 32_500_000.3


def test_what_else_is_lost_is_said(path):
    lossy = trace(
        samples=np.full(9, np.nan), time=datetime(2024, 1, 1, 0, 0, 0, 5), source_point=1.5
    )
    notes = " ".join(write_segy(path, [[lossy]]))
    assert all(words in notes for words in ("not numbers", "fraction of a second", "Source point"))
    (back,) = next(drivers.read(path)).traces
    assert (back.dead, back.samples.any()) == (True, False)


def test_users_text_stays_text(path):
    text = ["Salées, Łódź 北\x1b[2J\nC40 END", "((SEG: EndText))", "word " * 2000]
    write_segy(path, [[trace(interval=62.5e-6)]], text=text)
    with opened(path) as file:
        header = file.text[0].decode("ascii")
    cards = [header[at : at + 80].rstrip() for at in range(0, 3200, 80)]
    assert cards[:2] == ["C 1 Salees, Lodz ??(2J C40 END", "C 2 ( (SEG: EndText))"]
    assert [card[:3] for card in cards] == [f"C{n:2}" for n in range(1, 41)]
    assert "resampled" in header
    assert cards[38:] == ["C39 SEG Y REV1", "C40 END TEXTUAL HEADER"]


def test_a_failed_write_leaves_no_file(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"out\.sgy"):
        write_segy(path, [[trace()]])
    assert not list(path.parent.iterdir())


def test_nothing_to_write():
    with pytest.raises(FormatError, match="no trace to write"):
        write_segy(io.BytesIO(), [[]])


def test_su_keeps_a_fractional_delay_true_by_resampling(path):
    times = -0.0103 + np.arange(600) * 125e-6
    (note,) = write_su(path, [[trace(samples=wavelet(times), interval=125e-6, start=times[0])] * 2])
    assert "whole millisecond" in note
    with segyio.su.open(path, endian="little", ignore_geometry=True) as file:
        assert file.samples[0] == -11
        np.testing.assert_allclose(file.trace[1], wavelet(file.samples / 1e3), atol=1e-3)
