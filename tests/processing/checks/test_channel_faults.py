"""Faults of single channels, put into real records."""

from dataclasses import replace

import numpy as np
import pytest

from processing.checks import read_shot
from tests.processing.checks import faults
from tests.processing.checks.field import alone, checked, gathers, only, warnings

RECORDS = [("refrapy_01", "2002.dat"), ("fontaines_salees", "Rec_00011.seg2")]


@pytest.fixture(params=RECORDS, ids=lambda record: record[0])
def record(request, data):
    survey, name = request.param
    return gathers(data, survey)[name]


@pytest.fixture
def rng():
    return np.random.default_rng(4)


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("rows", [[8], [4, 5, 6]])
def test_dead_channels_are_named(record, rng, rows, level):
    finding = only(alone(faults.dead(record, rows, rng, level)), "dead-channel")
    assert finding.channels == tuple(row + 1 for row in rows)
    assert "clip" in finding.action


def test_a_noisy_channel_is_named(record, rng):
    assert only(alone(faults.noisy(record, [8], 1.0, rng)), "noisy-channel").channels == (9,)


@pytest.mark.parametrize("hertz", [50, 60])
def test_hum_is_named_with_its_frequency(record, rng, hertz):
    finding = only(alone(faults.humming(record, [8], 1.0, hertz, rng)), "noisy-channel")
    assert (finding.channels, finding.numbers["hum_hz"]) == ((9,), hertz)


@pytest.mark.parametrize("share", [0.5, 0.05])
def test_a_clipped_channel_is_not_taken_for_dead(record, share):
    result = alone(faults.clipped(record, [8], share))
    named = {finding.code: finding.channels for finding in result.findings}
    assert 9 in named["clipped"]
    assert "dead-channel" not in named


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize("rows", [[8], [8, 9]])
def test_reversed_channels_are_named_with_their_correction(record, rows, placed):
    faulty = faults.flipped(record if placed else faults.unplaced(record), rows)
    finding = only(alone(faulty), "reversed-polarity")
    assert finding.channels == finding.correction.flip == tuple(row + 1 for row in rows)


def test_a_whole_spread_of_the_other_polarity_is_no_fault(record):
    assert not warnings(alone(faults.flipped(record, slice(None))))


def test_swapped_channels_are_named_until_the_log_exchanges_them(record):
    faulty = faults.mirrored(record, [8, 9])
    assert only(alone(faulty), "swapped-channels").correction.swap == (9, 10)
    receivers = record.receivers.copy()
    receivers[[8, 9]] = receivers[[9, 8]]
    assert not warnings(alone(replace(faulty, receivers=receivers)))


@pytest.mark.parametrize("value", [3e30, np.inf, np.nan])
def test_garbled_samples_are_blamed_on_their_own_channel(record, value):
    samples = record.samples.copy()
    samples[8, 1500:1503] = value
    assert only(alone(replace(record, samples=samples)), "corrupt-samples").channels == (9,)


def test_a_lasting_fault_says_for_how_many_shots(data):
    records = gathers(data, "refrapy_02")
    survey = checked([read_shot(records[name]) for name in ("7.dat", "8.dat", "9.dat", "10.dat")])
    assert only(survey.result(2), "dead-channel").message == "geophones 22-24 are dead"
    assert only(survey.result(4), "dead-channel").message.endswith("dead on the last 3 shots")


def test_a_cable_that_goes_on_to_another_line_is_faint_but_not_dead(data):
    result = alone(gathers(data, "soda_lakes")["Shot_01046.sg2"])
    assert only(result, "dead-channel").channels == (48, 59, 60, 85)


def test_a_dead_channel_warns_five_times_and_a_new_one_warns_again(record, rng):
    one, two = (read_shot(faults.dead(record, rows, rng)) for rows in ([8], [3, 8]))
    survey = checked([one] * 11 + [two])
    verdicts = [survey.result(number).verdict for number in range(1, 13)]
    assert verdicts == ["warn"] * 5 + ["ok"] * 6 + ["warn"]
    messages = [finding.message for finding in survey.result(11).findings]
    assert "geophone 9 is dead on the last 10 shots or more" in messages
