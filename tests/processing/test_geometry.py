import numpy as np
import pytest

from processing.geometry import LineAxis, straight_lines

ALONG = np.arange(24) * 5.0


def test_tape_distances_keep_their_x():
    points = np.column_stack([ALONG[::-1] + 100, np.zeros(24)])
    np.testing.assert_allclose(LineAxis.through(points).along(points), points[:, 0])


@pytest.mark.parametrize("degrees", [30, 90, 200])
def test_map_positions_are_counted_from_the_first_geophone(degrees):
    direction = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    points = (500_000, 6_200_000) + ALONG[:, None] * direction
    axis = LineAxis.through(points)
    np.testing.assert_allclose(axis.along(points), ALONG, atol=1e-6)
    np.testing.assert_allclose(axis.at(ALONG), points, rtol=0, atol=1e-6)
    assert axis.across(points[3] + 2 * direction[::-1] * (-1, 1)) == pytest.approx(2)


def test_a_crooked_line_stays_whole():
    assert not straight_lines(np.column_stack([ALONG, 8 * np.sin(ALONG / 25)])).any()


@pytest.mark.parametrize("second", [(np.full(24, 57.0), ALONG - 57), (ALONG, np.full(24, 30.0))])
def test_crossing_and_parallel_lines_are_parted(second):
    points = np.vstack([np.column_stack([ALONG, np.zeros(24)]), np.column_stack(second)])
    assert straight_lines(points).tolist() == [0] * 24 + [1] * 24
