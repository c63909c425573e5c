import roifile

from meinhardt_gui.cli.main import main
from tests.movies import save, two_cells


def test_convert_saves_each_cell_s_outlines_and_spares_the_movie(tmp_path):
    movie = save(tmp_path / "cells.tif", two_cells(3))
    command = ["convert", str(movie), str(tmp_path / "out.csv"), "--cell", "40,50", "--cell", "120,50"]
    assert main([*command, "--save-outlines", str(tmp_path / "rois.zip")]) == 0
    assert [len(roifile.roiread(tmp_path / f"rois-{number}.zip")) for number in (1, 2)] == [3, 3]
    before = movie.read_bytes()
    assert main([*command, "--save-outlines", str(movie)]) != 0
    assert movie.read_bytes() == before
