from dataclasses import replace

import numpy as np
import pytest

from simulators import FAULTS, Fault, Ground, Waves, encode_seg2, shoot
from simulators.faults import WIRE_FAULTS

X = np.arange(24) * 4.0
SILENT = Waves(noise=0, air=0, surface=0, reflections=0)


def fire(*faults, waves=SILENT, source=-20, **options):
    return shoot(Ground(), source, X, faults=faults, waves=waves, start=-0.02, **options)


def times(shot):
    return shot.start + shot.interval * np.arange(shot.samples.shape[1])


def starts_at(samples, shot, expected):
    late = times(shot)[(samples != 0).argmax(1)] - expected
    assert late.min() > -1e-9
    assert late.max() < shot.interval + 1e-9


def test_nothing_moves_before_the_true_first_break_and_then_it_goes_down():
    shot = fire(waves=Waves(noise=0))
    offsets = X + 20
    head = offsets / 1800 + 2 * 5 * np.sqrt(1 / 500**2 - 1 / 1800**2)
    assert shot.first_breaks == pytest.approx(np.minimum(offsets / 500, head), abs=2e-6)
    starts_at(shot.samples, shot, shot.first_breaks)
    assert all(trace[trace != 0][0] < 0 for trace in shot.samples)


def added_by(**wave):
    shot = fire(waves=replace(SILENT, **wave), samples=4096)
    return shot.samples - fire(samples=4096).samples, shot


def test_the_air_wave_goes_at_the_speed_of_sound():
    samples, shot = added_by(air=1)
    starts_at(samples, shot, (X + 20) / 340)


def test_the_reflection_is_a_hyperbola():
    samples, shot = added_by(reflections=1)
    starts_at(samples, shot, np.hypot(X + 20, 10) / 500)


def test_ground_roll_has_the_phase_velocity_asked_for_and_is_dispersed():
    samples, shot = added_by(surface=1, surface_velocity=250, surface_frequency=24)

    def phase_velocity(hertz):
        phases = np.unwrap(np.angle(samples @ np.exp(-2j * np.pi * hertz * times(shot))))
        return -2 * np.pi * hertz / np.polyfit(X, phases, 1)[0]

    assert phase_velocity(24) == pytest.approx(250, rel=0.01)
    assert phase_velocity(14) > 1.1 * phase_velocity(24)


def test_noise_has_the_level_asked_for_and_stacking_lowers_it():
    noise = {
        blows: fire(waves=replace(SILENT, noise=0.1), stack=blows).samples - fire().samples
        for blows in (1, 16)
    }
    weakest_break = -fire().samples[-1, times(fire()) < 0.1].min()
    assert noise[1].std() == pytest.approx(0.1 * weakest_break, rel=0.05)
    assert noise[16].std() == pytest.approx(noise[1].std() / 4, rel=0.01)


def test_hum_is_at_the_mains_frequency():
    samples, shot = added_by(hum=1, mains=60)
    hertz = np.fft.rfftfreq(4096, shot.interval)
    assert hertz[np.abs(np.fft.rfft(samples[0])).argmax()] == pytest.approx(60, abs=1)


def test_a_buried_shot_has_an_uphole_trace():
    shot = fire(depth=3)
    assert shot.uphole_time == pytest.approx(3 / 500)
    starts_at(shot.uphole[None], shot, 3 / 500)
    assert fire().uphole is None


def test_a_soft_patch_delays_its_own_geophone():
    delays = np.where(X == 40, 0.003, 0.0)
    starts_at(fire(delays=delays).samples, fire(), fire().first_breaks + delays)


def test_a_break_after_the_records_end_is_unknown():
    assert np.isnan(fire(samples=300).first_breaks).tolist() == list(fire().first_breaks > 0.05475)


@pytest.mark.parametrize(("kind", "error"), [("late-trigger", 0.008), ("early-trigger", -0.008)])
def test_a_trigger_error_moves_every_arrival(kind, error):
    shot = fire(Fault(kind, 0.008))
    starts_at(shot.samples, shot, fire().first_breaks - error)
    assert shot.trigger_error == error
    assert shot.first_breaks + shot.trigger_error == pytest.approx(fire().first_breaks)


def test_a_false_trigger_records_only_noise():
    shot = fire("false-trigger", waves=Waves(noise=0.02))
    assert np.isnan(shot.first_breaks).all()
    assert 0 < np.abs(shot.samples).max() < 0.02 * np.abs(fire().samples).max()


@pytest.mark.parametrize("kind", ["dead", "noisy", "reversed", "swapped"])
def test_a_channel_fault_touches_only_the_channels_that_it_names(kind):
    shot = fire(kind, seed=4)
    changed = np.flatnonzero((shot.samples != fire().samples).any(1)) + 1
    assert tuple(changed) == shot.faults[0].channels


def test_dead_reversed_and_swapped_channels():
    clean = fire()
    faults = [("dead", (2,)), ("reversed", (5,)), ("swapped", (9, 20))]
    shot = fire(*(Fault(kind, channels=channels) for kind, channels in faults))
    assert not shot.samples[1].any()
    assert np.isnan(shot.first_breaks[1])
    assert np.array_equal(shot.samples[4], -clean.samples[4])
    assert np.array_equal(shot.samples[[8, 19]], clean.samples[[19, 8]])
    assert np.array_equal(shot.first_breaks[[8, 19]], clean.first_breaks[[19, 8]])


def test_a_noisy_channel_drowns_its_first_break():
    noise = fire(Fault("noisy", 4, (24,))).samples[-1] - fire().samples[-1]
    first_swing = -fire().samples[-1, times(fire()) < 0.1].min()
    assert noise.std() == pytest.approx(4 * first_swing, rel=0.1)


def test_a_reversed_spread_keeps_its_logged_positions():
    shot = fire("reversed-spread")
    assert np.array_equal(shot.samples, fire().samples[::-1])
    assert np.array_equal(shot.receivers[:, 0], X)


def test_clipping_flattens_the_peaks():
    limit = 0.05 * np.abs(fire().samples).max()
    expected = np.clip(fire().samples, -limit, limit)
    np.testing.assert_allclose(fire(Fault("clipping", 0.05)).samples, expected, rtol=1e-6)


def test_a_wrong_position_changes_the_log_and_not_the_waves():
    shot = fire(Fault("wrong-position", 12))
    assert (shot.source[0], shot.true_source[0]) == (-8, -20)
    assert np.array_equal(shot.samples, fire().samples)


@pytest.mark.parametrize("kind", [kind for kind in FAULTS if kind not in WIRE_FAULTS])
def test_the_seed_decides_every_byte(kind):
    first, again, other = (encode_seg2(fire(kind, waves=Waves(), seed=seed)) for seed in (1, 1, 2))
    assert first == again != other
    assert first != encode_seg2(fire(waves=Waves(), seed=1))


@pytest.mark.parametrize(
    "fault",
    [
        ("gremlin",),
        ("dead", 3.0),
        ("dead", None, (25,)),
        ("stall", None, (1,)),
        ("swapped", None, (2, 2)),
        ("cut-off", 1.5),
        ("late-trigger", -1),
    ],
)
def test_an_impossible_fault_is_refused_by_name(fault):
    with pytest.raises(ValueError, match=fault[0]):
        fire(Fault(*fault))
