import json

import numpy as np
import pytest

from meinhardt_gui.cli.main import main
from meinhardt_gui.loading import load
from tests.movies import save, two_cells


def test_convert_takes_a_movie_and_the_outlining_flags(tmp_path):
    movie, out = save(tmp_path / "cells.tif", two_cells()), tmp_path / "out.csv"
    assert main(["convert", str(movie), str(out), "--cell", "120,50,3", "--positions", "40", "--frames", "2-9"]) == 0
    (kymograph,) = load(out)
    assert (kymograph.values.shape, kymograph.frame_interval) == ((8, 40), 2.0)
    assert kymograph.contour_length == pytest.approx(2 * np.pi * 15 * 0.25, rel=0.045)


def test_estimate_reports_each_chosen_cell(tmp_path, capsys):
    movie = save(tmp_path / "cells.tif", two_cells())
    assert main(["estimate", str(movie), "--cell", "40,50", "--cell", "120,50", "--json"]) == 0
    lengths = [result["contour_length"] for result in json.loads(capsys.readouterr().out)]
    assert lengths == pytest.approx([np.pi * 9, np.pi * 7.5], rel=0.045)


def test_a_malformed_cell_is_explained(capsys):
    with pytest.raises(SystemExit):
        main(["estimate", "cells.tif", "--cell", "40"])
    assert "such as 210,180" in capsys.readouterr().err
