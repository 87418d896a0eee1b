"""The simulators' records, which were written from the same descriptions by other code."""

import numpy as np
import pytest

import simulators
from tests.drivers.typed import read_all, read_one

RECEIVERS = np.arange(12) * 3.0


def shot(**options):
    return simulators.shoot(simulators.Ground(), -3, RECEIVERS, **options)


@pytest.mark.parametrize("encode", [simulators.encode_seg2, simulators.encode_segd])
def test_a_buried_shot_with_its_uphole_channel(encode):
    fired = shot(depth=4, number=12_345, start=0.004)
    record = read_one(encode(fired))
    geophones = [trace for trace in record.traces if trace.kind == "seismic"]
    assert (record.file_number, len(record.traces) - len(geophones)) == (12_345, 1)
    assert (geophones[0].interval, geophones[0].start) == (fired.interval, 0.004)
    np.testing.assert_allclose([t.samples * t.descale for t in geophones], fired.samples, rtol=1e-6)


def test_a_bison():
    fired = shot(number=31)
    record = read_one(simulators.encode_bison(fired))
    assert (record.file_number, record.traces[0].interval) == (31, fired.interval)
    assert np.corrcoef(record.traces[5].samples, fired.samples[5])[0, 1] > 0.999


@pytest.mark.parametrize("interval", [50e-6, 100e-6, 200e-6, 500e-6, 2e-3])
def test_a_nimbus_tape_with_the_true_interval_given(interval):
    shots = [shot(number=number, interval=interval) for number in (1, 2, 3)]
    records, skipped = read_all(simulators.encode_nimbus_tape(shots), interval=interval)
    assert ([r.raw for r in records], skipped) == ([*map(simulators.encode_nimbus, shots)], [])
    for fired, record in zip(shots, records, strict=True):
        assert record.headers["general_constants"] == f"{fired.time:%d%m%y}{fired.number:06}"
        assert {(len(t.samples), t.interval) for t in record.traces} == {(1024, interval)}
        assert np.corrcoef(record.traces[0].samples, fired.samples[0])[0, 1] > 0.99
