import numpy as np
import obspy
import pytest
import segyio

import drivers
from tests.drivers.typed import seg2, segd_rev0, waves

EXPECTED = np.vstack([waves(seed=2), waves(seed=10)]).tolist()


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    for number in (10, 2):
        (folder / f"{number}.dat").write_bytes(seg2(code=1, number=number, trace=["DELAY -0.01"]))
    (folder / "notes.txt").write_text("windy", encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("name", "form"), [("a.SGY", "SEGY"), ("a.su", "SU"), ("a.mseed", "MSEED")]
)
def test_obspy_reads_each_format(timebreak, folder, name, form):
    output = folder.parent / name
    done = timebreak("convert", folder, "-o", output, "--json")
    assert (done.status, done.json["records"], done.json["traces"]) == (0, 2, 12)
    stream = obspy.read(output, format=form)
    assert sorted(trace.data.tolist() for trace in stream) == sorted(EXPECTED)
    assert stream[0].stats.delta == 250e-6


def test_order_overrides_and_length(timebreak, folder):
    output = folder.parent / "line.bin"
    options = ["--format", "segy", "--interval", "0.1", "--delay-sign", "-1", "--length", "2"]
    assert timebreak("convert", folder, output, *options).status == 0
    with segyio.open(output, ignore_geometry=True) as file:
        assert file.trace.raw[:].tolist() == [row[:20] for row in EXPECTED]
        assert file.samples[:2] == pytest.approx([10, 10.1])


def test_damaged_and_foreign_files_are_reported_and_the_rest_written(timebreak, folder):
    (folder / "11.segd").write_bytes(segd_rev0()[:-9])
    (folder / "12.dat").write_bytes(b"")
    done = timebreak("convert", folder, "-o", folder.parent / "a.sgy")
    assert (done.status, "3 records, 17 traces" in done.out) == (1, True)
    assert "11.segd: the record is cut off" in done.err
    assert "12.dat: the file is empty" in done.err


def test_no_record_is_ever_overwritten(timebreak, folder):
    record = folder / "2.dat"
    before = record.read_bytes()
    for source in (folder, record):
        assert timebreak("convert", source, "-o", record, "--format", "su").status == 2
    assert timebreak("convert", folder / "10.dat", record, "--format", "su").status == 2
    assert record.read_bytes() == before


@pytest.mark.parametrize("name", ["a.sgy", "a.mseed", "a.wav", "absent/a.su"])
def test_nothing_is_left_when_it_cannot_run(timebreak, folder, name):
    source = folder if "absent" in name else folder / "notes.txt"
    done = timebreak("convert", source, "-o", folder.parent / name)
    assert (done.status, name.split("/")[-1] in done.err) == (2, True)
    assert list(folder.parent.iterdir()) == [folder]


def test_a_real_line_keeps_its_times_and_positions(timebreak, data, tmp_path):
    records = data / "surveys" / "refrapy_02" / "records"
    assert timebreak("convert", records, "-o", tmp_path / "a.sgy").status == 0
    back = list(drivers.read(tmp_path / "a.sgy"))
    assert [record.file_number for record in back] == [1, *range(3, 11)]
    for record in back:
        (original,) = drivers.read(records / f"{record.file_number}.dat")
        assert (record.source.x, record.time) == (original.source.x, original.time)
        for ours, theirs in zip(record.traces, original.traces, strict=True):
            assert (ours.receiver.x, ours.interval) == (theirs.receiver.x, theirs.interval)
            assert ours.descale == pytest.approx(theirs.descale)
            np.testing.assert_array_equal(ours.samples, theirs.samples)
