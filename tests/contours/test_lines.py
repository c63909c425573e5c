import numpy as np
import pytest
from roifile import ROI_TYPE, ImagejRoi, roiwrite

from meinhardt_gui.contours.export import write_outlines
from meinhardt_gui.contours.extraction import extract
from meinhardt_gui.contours.settings import OutlineSettings
from meinhardt_gui.errors import InputError
from meinhardt_gui.movie import movie_of
from meinhardt_gui.recording import Flaw
from tests.movies import RADIUS, SHAPE, cell, filmed

RAMP = movie_of(np.array([[np.indices(SHAPE)[1] * 10.0, np.indices(SHAPE)[0] * 1.0]] * 3), 0.25, 2.0)


def roi(points, kind=ROI_TYPE.POLYLINE):
    made = ImagejRoi.frompoints(np.array(points))
    made.roitype = kind
    return made


def test_a_line_has_its_true_length_and_its_values_in_their_places():
    settings = OutlineSettings(line=((20, 10), (50, 50), (100, 50)), across_band="mean", n_positions=20)
    recording = extract(RAMP, settings)[0].recording
    assert recording.flaws == {Flaw.OPEN_LINE}
    assert recording.contour_length == pytest.approx(100 * 0.25)
    assert recording.outlines is None
    middles = 2.5 + 5 * np.arange(20)
    assert recording.values[1] == pytest.approx(10 * np.interp(middles, [0, 50, 100], [20, 50, 100]), abs=1)
    assert recording.maps["Channel 2"].values[1] == pytest.approx(np.interp(middles, [0, 50], [10, 50]), abs=0.1)


def test_a_freehand_roi_is_as_long_as_the_curve_and_not_as_its_staircase(tmp_path):
    arc = 60 + 50j + RADIUS * np.exp(1j * np.linspace(0, np.pi, 90))
    roi(np.round([arc.real, arc.imag]).T.astype(int), ROI_TYPE.FREELINE).tofile(tmp_path / "arc.roi")
    settings = OutlineSettings(outline_file=str(tmp_path / "arc.roi"), subtract_background=True)
    recording = extract(movie_of(filmed([cell(60, brightness=20)] * 2, 500), 0.25), settings)[0].recording
    assert recording.contour_length == pytest.approx(np.pi * RADIUS * 0.25, rel=0.015)
    assert recording.values.mean(axis=0).argmax() == pytest.approx(recording.n_positions / 2, abs=4)
    assert recording.values.max() < 20 * 95


def test_each_line_of_a_set_is_a_recording_and_survives_export(tmp_path):
    roiwrite(tmp_path / "set.zip", [roi([[10, 20], [70, 20]]), roi([[30, 10], [30, 50]])])
    found = extract(RAMP, OutlineSettings(outline_file=str(tmp_path / "set.zip")))
    assert [(each.recording.name, each.recording.length) for each in found] == [
        ("movie line 1", 15),
        ("movie line 2", 10),
    ]
    assert extract(RAMP, found[1].tracing.settings)[0].recording.length == 10
    write_outlines(found[0].tracing, tmp_path / "again.zip")
    (again,) = extract(RAMP, OutlineSettings(outline_file=str(tmp_path / "again.zip")))
    assert again.recording.values == pytest.approx(found[0].recording.values, abs=0.1)


@pytest.mark.parametrize(("line", "cause"), [(((5, 5), (8, 5)), "only 3 pixels"), (((5, 5), (500, 5)), "leaves the")])
def test_a_line_that_cannot_be_measured_is_told_why(line, cause):
    with pytest.raises(InputError, match=cause):
        extract(RAMP, OutlineSettings(line=line))
