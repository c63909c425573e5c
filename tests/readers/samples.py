"""Small recordings with known values, and ways to write them down."""

import numpy as np
from hypothesis import strategies as st

from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.readers.folders import account_for
from meinhardt_gui.readers.options import ReadOptions


def wave(frames=24, positions=16, seed=0):
    """A noisy bright spot that travels a third of the way round a ring."""
    phase = np.arange(positions) / positions - np.arange(frames)[:, None] / (3 * frames)
    noise = np.random.default_rng(seed).normal(0, 8, (frames, positions))
    return np.round(900 + 300 * np.cos(2 * np.pi * phase) + noise, 2)


waves = st.builds(wave, st.integers(12, 30), st.integers(12, 30), st.integers(0, 1000))


def as_text(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def written(folder, rows, name="cell.csv", **style):
    path = folder / name
    path.write_text(rows if isinstance(rows, str) else as_text(rows, **style), encoding="utf-8", newline="")
    return path


def read(path, **options):
    (kymograph,) = load(path, ReadOptions(**options))
    return kymograph


def find_recordings(folder):
    return [entry.path for entry in account_for(folder).entries]


def with_labels(values, corner="Time (s)", label="{:g} µm", interval=1.5, spacing=0.5):
    header = [corner, *(label.format(spacing * position) for position in range(values.shape[1]))]
    return [header, *([interval * frame, *row] for frame, row in enumerate(values))]


def long_rows(values, interval=1.5, spacing=0.5):
    return [[interval * frame, spacing * position, value] for (frame, position), value in np.ndenumerate(values)]


@st.composite
def mangled(draw, content):
    """`content` cut short, or with stretches overwritten, dropped or repeated."""
    content = bytearray(content)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        end = start + draw(st.integers(0, 40))
        junk = draw(st.binary(max_size=4) | st.sampled_from([b"\n", b",", b'"', b"-", b"nan", b"1e308", b"0", b"#"]))
        content[start:end] = draw(
            st.sampled_from([junk, junk + content[start + len(junk) : end], content[start:end] * 2])
        )
    return bytes(content[: draw(st.none() | st.integers(0, len(content)))])


def assert_read_or_explained(path, content):
    path.write_bytes(content)
    try:
        kymographs = load(path)
    except InputError as error:
        assert str(error).startswith(path.name) and str(error).endswith(".")
    else:
        assert kymographs and all(np.isfinite(kymograph.values).any() for kymograph in kymographs)
