import numpy as np
import pytest

from meinhardt_gui.cli.reading import reading_error
from meinhardt_gui.errors import InputError, SettingsError
from meinhardt_gui.readers.movies.flat import parse_order, period_in, repeat_period
from meinhardt_gui.readers.movies.opening import open_movie, reopen
from meinhardt_gui.readers.options import ReadOptions
from tests.movies import save
from tests.readers.movies.imitations import contents, expected, picture

PLACE = np.add(*(np.indices((48, 48)) - 23.5) * np.array([1j, 1])[:, None, None])


def patches(count, seed):
    """Modes around a ring that fade and are renewed."""
    rng = np.random.default_rng(seed)
    modes = rng.normal(size=(count, 8, 2)) @ [1, 1j]
    for frame in range(1, count):
        modes[frame] = 0.9 * modes[frame - 1] + 0.44 * modes[frame]
    return (
        (np.moveaxis(modes, 1, 0)[..., None, None] * (PLACE / abs(PLACE)) ** np.arange(1, 9)[:, None, None, None])
        .sum(0)
        .real
    )


def ring(radius=14.0, shift=0.0):
    return 300 * np.exp(-((abs(PLACE - shift) - radius) ** 2) / 4)


def period(light):
    pictures = np.random.default_rng(0).poisson(10 + np.clip(np.reshape(light, (-1, 48, 48)), 0, None))
    return repeat_period(pictures.__getitem__, len(pictures))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_channels_that_look_alike_are_noticed(count):
    assert period(np.stack([ring() * (1 + 0.1 * patches(48, seed)) for seed in range(count)], 1)) == count


@pytest.mark.parametrize(("count", "step"), [(2, 0.3), (3, 0.3), (7, 0.2), (15, 0.05), (3, 0)])
def test_planes_are_noticed_however_close(count, step):
    radii = 14 - step * np.arange(count) ** 2 / 4
    assert period((1 + 0.1 * patches(48, 0))[:, None] * np.array([ring(radius) for radius in radii])) == count


@pytest.mark.parametrize("speed", [0, 0.02, 0.15])
@pytest.mark.parametrize("turn", [0, 6.3, 11.4, 17.7])
def test_a_cell_that_moves_fades_and_oscillates_is_a_movie(speed, turn):
    time = np.arange(96)[:, None, None]
    wave = 0.5 * np.cos(np.angle(PLACE) - 2 * np.pi * time / turn) if turn else 0
    assert period(ring(12, speed * (time - 48)) * (1 + wave + 0.1 * patches(96, 1)) * np.exp(-time / 100)) == 1


def test_a_flat_stack_is_refused_until_its_order_is_stated(tmp_path):
    light = ring() * (1 + 0.1 * patches(20, 0))[:, None] * np.array([1, 0.5])[:, None, None]
    path = save(tmp_path / "flat.tif", light.reshape(40, 48, 48).astype(np.float32), "ZYX")
    with pytest.raises(InputError, match="channels or z planes") as refusal:
        open_movie(path)
    assert period_in(str(refusal.value)) == 2 and "--stack-order c2|z2|t" in reading_error(refusal.value)
    with open_movie(path, ReadOptions(stack_order="c2")) as movie:
        assert (movie.n_frames, movie.decisions["frame_interval"].source) == (20, "guess")
    reopen(movie.reference).close()
    with open_movie(path, ReadOptions(stack_order="t")) as movie:
        assert movie.n_frames == 40 and "frame_interval" not in movie.decisions


@pytest.mark.parametrize(("order", "axes"), [("c2z3", "tzc"), ("z3c2", "tcz"), ("z3tc2", "ctz"), ("tz3c2", "czt")])
def test_orders(tmp_path, order, axes):
    sizes = {"t": 6, "c": 2, "z": 3}
    places = (dict(zip(axes, place, strict=True)) for place in np.ndindex(*map(sizes.get, axes)))
    path = save(tmp_path / "flat.tif", np.array([picture(*map(place.get, "tcz")) for place in places]))
    assert contents(path, stack_order=order)[1] == expected(2, 1)
    with pytest.raises(InputError, match="whole frames"):
        contents(path, stack_order="tc5")


@pytest.mark.parametrize("order", ["", "c", "c0", "c2c3", "xyczt", "tt"])
def test_what_is_no_order(order):
    with pytest.raises(SettingsError, match="written like"):
        parse_order(order)
