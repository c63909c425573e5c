import numpy as np
import PIL.Image
import pytest
import roifile
import tifffile

from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import CellPoint, OutlineSettings
from meinhardt_gui.contours.tracing import FrameStatus
from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import MovieReference, movie_of
from meinhardt_gui.readers.outlines.opening import read_outlines
from tests.movies import RADIUS, SHAPE, centres, two_cells

FRAMES = two_cells(6)
ROWS, COLUMNS = np.indices(SHAPE)
TURN = np.linspace(0, 2 * np.pi, 60, endpoint=False)


def disc(x, radius=RADIUS):
    return np.hypot(COLUMNS - x, ROWS - 50) < radius


def circle(x, **numbers):
    points = np.column_stack([x + 0.5 + RADIUS * np.cos(TURN), 50.5 - RADIUS * np.sin(TURN)])
    return roifile.ImagejRoi.frompoints(points, **numbers)


def using(path, **settings):
    return extract(movie_of(FRAMES, 0.5), OutlineSettings(outline_file=str(path), **settings))


@pytest.mark.parametrize(("ground", "value"), [(0, 255), (255, 0), (0, 1)])
def test_masks_of_either_polarity(tmp_path, ground, value):
    masks = np.array([np.where(disc(40 + frame) & (frame != 3), value, ground) for frame in range(6)], np.uint8)
    tifffile.imwrite(tmp_path / "masks.tif", masks)
    (found,) = using(tmp_path / "masks.tif")
    assert found.recording.contour_length == pytest.approx(np.pi * RADIUS, rel=0.01)
    assert list(found.tracing.status) == [0, 0, 0, FrameStatus.LOST, 0, 0]
    assert centres(found.tracing)[5] == pytest.approx([45, 50], abs=0.05)


def test_labels_that_change_between_frames_are_linked_by_place(tmp_path):
    labels = [disc(40 + frame) * (1 + frame % 2) + disc(120, 15) * (2 - frame % 2) for frame in range(6)]
    tifffile.imwrite(tmp_path / "labels.tif", np.array(labels, np.uint16))
    moving, resting = using(tmp_path / "labels.tif")
    assert centres(moving.tracing)[:, 0] == pytest.approx(40 + np.arange(6), abs=0.05)
    assert centres(resting.tracing)[:, 0] == pytest.approx(120, abs=0.05)
    (picked,) = using(tmp_path / "labels.tif", cells=(CellPoint(120, 50),))
    assert (picked.recording.values == resting.recording.values).all()


@pytest.mark.parametrize("numbered", [True, False])
def test_a_roi_for_each_frame(tmp_path, numbered):
    order = [5, 0, 1, 2, 3, 4] if numbered else range(6)
    rois = [circle(40 + frame, name=f"cell {frame}", t=frame if numbered else None) for frame in order]
    roifile.roiwrite(tmp_path / "RoiSet.zip", rois)
    (found,) = using(tmp_path / "RoiSet.zip")
    assert centres(found.tracing) == pytest.approx(np.array([[40 + frame, 50] for frame in range(6)]), abs=0.05)
    # The cortex is brightest at the bottom, a quarter of the way clockwise, though the ROI ran the other way.
    assert np.angle(np.fft.rfft(found.recording.values[0])[1]) == pytest.approx(-np.pi / 2, abs=0.1)


def test_one_oval_is_held_still_with_a_warning(tmp_path):
    oval = roifile.ImagejRoi(roitype=roifile.ROI_TYPE.OVAL, left=105, top=35, right=136, bottom=66)
    oval.tofile(tmp_path / "cell.roi")
    (found,) = using(tmp_path / "cell.roi")
    assert centres(found.tracing)[5] == pytest.approx([120, 50], abs=0.05)
    assert "does not move" in found.recording.warnings[0]


def test_outlines_that_do_not_belong_are_refused(tmp_path):
    tifffile.imwrite(tmp_path / "short.tif", np.array([disc(40)] * 5, np.uint8))
    tifffile.imwrite(tmp_path / "picture.tif", FRAMES)
    roifile.roiwrite(tmp_path / "late.zip", [circle(40, t=frame, name=str(frame)) for frame in (0, 9)])
    (tmp_path / "broken.roi").write_bytes(b"Iout")
    for name, message in {
        "short.tif": "5 masks",
        "picture.tif": "not a mask",
        "late.zip": "frame 10",
        "broken.roi": "damaged",
        "absent.tif": "no such file",
    }.items():
        with pytest.raises(InputError, match=message):
            using(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "n_frames", "outlined"),
    [
        ("movies/RAW_IMAGE_mask.tif", 42, 42),
        ("metadata/polygon.roi", 7, 7),
        ("metadata/freehand.roi", 7, 7),
        ("quimp/test_0.paQP", 100, 100),
        ("quimp/testCell.mat", 60, 60),
    ],
)
def test_other_labs_outlines(lab_data, name, n_frames, outlined):
    drawn = read_outlines(lab_data / name, MovieReference(n_frames=n_frames, height=251, width=274))
    assert [len(cell) for cell in drawn.cells] == [outlined]


@pytest.mark.parametrize("name", ["fluoreszenz-test.QCONF", "Composite-after-macro_1.snQP"])
def test_quimp_outlines_without_fluorescence_are_usable(lab_data, name):
    drawn = read_outlines(lab_data / "quimp" / name, MovieReference(n_frames=1000))
    assert drawn.cells[0][1].shape > (20, 2)


def test_open_lines_are_read_as_lines(lab_data):
    assert read_outlines(lab_data / "metadata/RoiSet.zip", MovieReference(n_frames=55)).are_open


@pytest.mark.parametrize("kind", ["stack.npy", "{}_seg.npy", "{}.npy", "{}_cp_masks.png", "{}_cp_masks.tif"])
def test_cellpose_masks_and_numpy_labels(tmp_path, monkeypatch, kind):
    rows, columns = np.indices((40, 60))
    labels = np.array([3 * (np.hypot(columns - 20 - frame, rows - 18) < 9) for frame in range(6)], np.uint16)
    for frame, mask in enumerate(labels):
        path = tmp_path / kind.format(f"t{frame}")
        PIL.Image.fromarray(np.random.default_rng(frame).poisson(mask + 9).astype("u1")).save(
            tmp_path / f"t{frame}.tif"
        )
        if "seg" in kind:
            np.save(path, {"outlines": 0 * mask, "masks": np.asfortranarray(mask) if frame else mask, "flows": [0.5]})
        elif path.suffix == ".npy":
            np.save(path, labels if "stack" in kind else mask)
        else:
            PIL.Image.fromarray(mask).save(path)
    for name in "load", "loads", "Unpickler":
        monkeypatch.setattr(f"pickle.{name}", None)
    for chosen in (path, tmp_path)[: 1 if "stack" in kind else 2]:
        [outlines] = read_outlines(chosen, MovieReference(n_frames=6, height=40, width=60)).cells
        centres = [outlines[frame + 1].mean(axis=0) for frame in range(6)]
        assert np.allclose(centres, [(20 + frame, 18) for frame in range(6)], atol=0.1)


def test_other_pickles_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", {"outlines": [1, 2]})
    with pytest.raises(InputError, match="not safe to open"):
        read_outlines(tmp_path / "a.npy", MovieReference(n_frames=6))
