import numpy as np
import pytest

from meinhardt_gui.contours.morphology import filled
from meinhardt_gui.geometry import encloses, inner_point, normals, perimeter, registered, smoothed

TURN = np.linspace(0, 2 * np.pi, 256, endpoint=False)
CIRCLE = 30 * np.exp(1j * TURN)
LOBED = CIRCLE * (1 + 0.2 * np.cos(2 * TURN + 1) + 0.1 * np.sin(3 * TURN))


def test_registration_ignores_numbering_direction_and_place():
    moved = np.roll(LOBED, 77)[::-1] + (40 + 9j)
    assert np.abs(registered(moved, 128) - (40 + 9j) - registered(LOBED, 128)).max() < 0.02


def test_position_zero_is_on_the_right_and_positions_run_clockwise():
    ring = registered(np.roll(CIRCLE, 50), 128)
    assert ring[[0, 32]] == pytest.approx([30, 30j], abs=0.02)
    assert normals(ring) == pytest.approx(ring / 30, abs=0.01)


def test_smoothing_removes_bumps_without_shrinking():
    assert perimeter(smoothed(CIRCLE * (1 + 0.01 * np.cos(40 * TURN)), 3)) == pytest.approx(60 * np.pi, rel=0.002)


def test_the_inner_point_of_a_crescent_is_inside_it():
    arc = np.exp(1j * np.linspace(-2.4, 2.4, 64))
    crescent = np.concatenate([30 * arc, 20 * arc[::-1]])
    assert not encloses(crescent, crescent.mean())
    assert 23 < abs(inner_point(crescent)) < 27


def test_filling_agrees_with_the_winding_number_even_past_the_edge():
    ring = LOBED[::8] + (12.3 + 20.4j)
    expected = [[encloses(ring, complex(x, y)) for x in range(40)] for y in range(45)]
    assert (filled(ring, (45, 40)) == expected).all()
