import json

import h5py
import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from meinhardt_gui.errors import InputError
from tests.readers import samples
from tests.readers.samples import as_text, read, wave, written

PERIMETER = 2 * np.pi * 20
PATTERN = 2 + np.cos(2 * np.pi * np.arange(400) / 400)


def node_tables(seed=0, frames=5, nodes=90, tracked=True):
    """A round cell whose pattern is fixed to its membrane, while the first node jumps about."""
    rng = np.random.default_rng(seed)
    tables, start = [], 0.0
    for frame in range(frames):
        before, start = start, rng.random() if frame else 0.0
        count = nodes + frame
        places = np.arange(count) / count
        angles = 2 * np.pi * (places + start)
        table = np.full((count, 15), -2.0)
        table[:, :3] = np.column_stack([places, 50 + 20 * np.cos(angles), 50 + 20 * np.sin(angles)])
        table[:, 3:6] = ((places + start - before) % 1 * tracked)[:, None]
        table[:, 6], table[:, 12] = 2 + np.cos(angles), 4 + 2 * np.cos(angles)
        tables.append(table)
    return tables


def snqp(tables, first=1):
    blocks = (f"#Frame {n}\n{len(t)}\n{as_text(t.round(6), chr(9))}" for n, t in enumerate(tables, first))
    return "#QuimP11 node data-ECMM\n#\n" + "".join(blocks)


def paqp(pixel_size=0.25, interval=2):
    return f"#p2 - QuimP parameter file\n1\nC:\\movie.tif\n\\movie_0.snQP\n#Calibration\n{pixel_size}\n{interval}\n#END"


def struct(tables, pixel_size=0.25, interval=2):
    outlines, signals = np.empty(len(tables), dtype=object), np.empty(len(tables), dtype=object)
    for frame, table in enumerate(tables):
        outlines[frame], signals[frame] = table[:, :6], table[:, 6:].reshape(-1, 3, 3)
    return {"outlines": outlines, "fluo": signals, "PS": pixel_size, "FI": interval}


def qconf(tables, analysed=None):
    def shape(table):
        nodes = [
            {"point": {"x": x, "y": y}, "coord": place, "fCoord": origin, "fluores": [{"intensity": signal}]}
            for place, x, y, origin, signal in table[:, [0, 1, 2, 3, 6]].tolist()
        ]
        return {"head": nodes[0], "Elements": nodes[1:]}

    shapes = [shape(table) for table in tables]
    state = {"boap": {"imageScale": 0.25, "imageFrameInterval": 2}, "nest": {"sHs": [{"finalSnakes": shapes}]}}
    content = {"BOAState": state, "ECMMState": {"oHs": [{"outlines": shapes, "startFrame": 1}]}}
    if analysed is not None:
        content["QState"] = [{"fluoMaps": [{"enabled": False}, {"enabled": True, "map": analysed.tolist()}]}]
    return json.dumps({"obj": content})


@given(seed=st.integers(0, 99), suffix=st.sampled_from([".snQP", ".paQP", ".mat", ".QCONF"]))
def test_the_map_follows_the_membrane(tmp_path, seed, suffix):
    tables = node_tables(seed, frames=3)
    for name, text in ("movie_0.snQP", snqp(tables)), ("movie_0.paQP", paqp()), ("movie_0.QCONF", qconf(tables)):
        written(tmp_path, text, name)
    savemat(tmp_path / "movie_0.mat", {"any_name": struct(tables)})
    kymograph = read(tmp_path / f"movie_0{suffix}")
    assert_allclose(kymograph.values, np.tile(PATTERN, (3, 1)), atol=0.002)
    assert (kymograph.contour_length, kymograph.frame_interval) == pytest.approx((0.25 * PERIMETER, 2), rel=1e-3)


def test_an_export_in_matlab_7_3(tmp_path):
    export = struct(node_tables())
    with h5py.File(path := tmp_path / "cell.mat", "w", userblock_size=512) as file:
        file["s/PS"], file["s/FI"] = [[0.25]], [[2.0]]
        for field in "outlines", "fluo":
            parts = [file.create_dataset(f"#refs#/{field}{n}", data=part.T).ref for n, part in enumerate(export[field])]
            file.create_dataset(f"s/{field}", data=[parts], dtype=h5py.ref_dtype).attrs["MATLAB_class"] = b"cell"
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert_allclose(read(path).values, np.tile(PATTERN, (5, 1)), atol=0.002)
    assert read(path).frame_interval == 2


def test_untracked_frames_are_aligned_by_shape(tmp_path):
    kymograph = read(written(tmp_path, snqp(node_tables(tracked=False), first=7), "movie_0.snQP"), channel=3)
    assert_allclose(kymograph.values, np.tile(2 * PATTERN, (5, 1)), atol=0.004)
    assert (kymograph.first_frame, kymograph.contour_length) == (7, None)


def test_an_unmeasured_frame_is_a_gap_and_an_unmeasured_channel_an_error(tmp_path):
    tables = node_tables()
    tables[2][:, 6] = -2
    path = written(tmp_path, snqp(tables), "movie_0.snQP")
    assert np.isnan(read(path).values).all(axis=1).tolist() == [False, False, True, False, False]
    with pytest.raises(InputError, match=r"nothing in channel 2\. Choose from: 1, 3"):
        read(path, channel=2)


@pytest.mark.parametrize(
    ("stored", "beside", "interval", "guessed"),
    [((1, 1), {}, None, False), ((0.2, 1), {"delta_t": 1.5}, 1.5, True), ((2, 2), {}, 2, True)],
)
def test_placeholders_are_not_calibration(tmp_path, stored, beside, interval, guessed):
    savemat(tmp_path / "cell.mat", {"ans": struct(node_tables(), *stored), **beside})
    kymograph = read(tmp_path / "cell.mat")
    assert (kymograph.frame_interval, "frame_interval" in kymograph.guesses) == (interval, guessed)
    assert (kymograph.contour_length is None) == (stored[0] == 1)


def test_a_finished_map_in_a_qconf_is_preferred(tmp_path):
    assert_array_equal(read(written(tmp_path, qconf(node_tables(), wave(5)), "movie.QCONF")).values, wave(5))


@pytest.mark.parametrize("companions", ["nodes", "statistics", "configuration"])
def test_text_maps_take_their_calibration_from_companions(tmp_path, companions):
    statistics = "# Scale: 0.25 micro meter per pixel | Frame interval: 2.0 sec\n1,0,0,0,0,0,0,31.42,1,1,9\n#Channel"
    files = {
        "nodes": {"movie_0.snQP": snqp(node_tables()), "movie_0.paQP": paqp()},
        "statistics": {"movie_0.stQP.csv": statistics},
        "configuration": {"movie.QCONF": qconf(node_tables())},
    }
    for name, text in files[companions].items():
        written(tmp_path, text, name)
    written(tmp_path, 2 * wave(), "movie_0_fluoCh2.maQP")
    path = written(tmp_path, wave(), "movie_0_fluoCh1.maQP")
    kymograph = read(path)
    assert_array_equal(kymograph.values, wave())
    assert (kymograph.contour_length, kymograph.frame_interval) == pytest.approx((0.25 * PERIMETER, 2), rel=1e-3)
    assert not kymograph.guesses
    assert_array_equal(read(path, channel=2).values, 2 * wave())


@pytest.mark.parametrize("name", ["movie_0_fluoCh1.tif", "renamed.tif"])
def test_repeated_rows_of_a_map_image_are_one_frame(tmp_path, name):
    levels = (wave() / 5).astype(np.uint8)
    options = {"imagej": True, "resolution": (16, 7), "metadata": {"unit": "frames"}}
    tifffile.imwrite(tmp_path / name, np.repeat(levels, 7, axis=0), **options)
    kymograph = read(tmp_path / name)
    assert_array_equal(kymograph.values, levels)
    assert "read as 24 frames" in kymograph.notes[0] and kymograph.contour_length is None
    tifffile.imwrite(tmp_path / name, np.repeat(levels, 7, axis=0)[3:], **options)
    with pytest.raises(InputError, match="cropped or resized"):
        read(tmp_path / name)


@pytest.mark.parametrize("name", ["m_0_motilityMap.maQP", "m_0_xMap.maQP", "m_0_convexity.tif", "m_0.stQP.csv"])
def test_look_alikes_name_the_file_to_open(tmp_path, name):
    with pytest.raises(InputError, match=r"m_0_fluoCh1"):
        read(written(tmp_path, wave(), name))


SMALL = node_tables(frames=3, nodes=4)


@given(data=st.data(), compressed=st.booleans())
def test_a_mangled_matlab_export_is_read_or_explained(tmp_path, data, compressed):
    savemat(path := tmp_path / "cell.mat", {"ans": struct(SMALL)}, do_compression=compressed)
    samples.assert_read_or_explained(path, data.draw(samples.mangled(path.read_bytes())))


def test_a_bad_tag_in_a_matlab_export_does_not_reach_scipy(tmp_path):
    savemat(path := tmp_path / "cell.mat", {"ans": struct(SMALL)})
    doubles = (9).to_bytes(4, "little") + (4 * 6 * 8).to_bytes(4, "little")
    path.write_bytes(path.read_bytes().replace(doubles, b"\xc8" + doubles[1:]))
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.mark.parametrize(
    ("suffix", "text"),
    [(".snQP", snqp(SMALL)), (".paQP", paqp()), (".QCONF", qconf(SMALL))],
    ids=["nodes", "settings", "json"],
)
@given(data=st.data())
def test_mangled_files_are_read_or_explained(tmp_path, suffix, text, data):
    written(tmp_path, snqp(SMALL), "movie_0.snQP")
    samples.assert_read_or_explained(tmp_path / f"movie_0{suffix}", data.draw(samples.mangled(text.encode())))
