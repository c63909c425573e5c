from dataclasses import replace
from pathlib import Path

import numpy as np

from meinhardt_gui.contours.tracing import Tracing
from meinhardt_gui.movie import MovieReference
from meinhardt_gui.project import archive
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.movies import relinked, with_movies_found
from tests.project.cells import cell


def filmed(*paths):
    blank = Tracing(points=np.zeros((12, 4, 2), np.float32), status=np.zeros(12, np.uint8), band=(-2, 1))
    tracing = (replace(blank, movie=MovieReference(path=str(path))) for path in paths)
    return Project().added(cell("cell").edited(tracing=each) for each in tracing)


def make(*paths):
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return list(paths)


def movies(project):
    return [Path(each.tracing.movie.path) for each in project.cells]


def test_movies_that_moved_with_the_project_are_found_on_opening(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    stayed, *_ = paths = make(tmp_path / "server/a.tif", old / "movies/a.tif", old / "analysis/b.tif")
    archive.save(filmed(*paths, old / "lost.tif"), old / "analysis/p.meinhardt")
    old.rename(new)
    project = archive.load(new / "analysis/p.meinhardt")
    assert movies(project) == [stayed, new / "movies/a.tif", new / "analysis/b.tif", old / "lost.tif"]
    assert project.pending == ()


def test_movies_from_another_system_are_found_by_the_ends_of_their_paths(tmp_path):
    paths = make(tmp_path / "control/1.tif", tmp_path / "treated/1.tif")
    project = filmed(r"Q:\lab\control\1.tif", r"Q:\lab\treated\1.tif")
    assert movies(with_movies_found(project, r"C:\Users\lab", tmp_path)) == paths


def test_finding_one_movie_finds_its_neighbours_but_never_gives_one_file_to_two_movies(tmp_path):
    first, second = make(tmp_path / "control/1.tif", tmp_path / "control/2.tif")
    project = filmed("/gone/control/1.tif", "/gone/control/1.tif", "/gone/control/2.tif", "/gone/treated/1.tif")
    assert movies(relinked(project, project.cells[0].id, first)) == [first, first, second, Path("/gone/treated/1.tif")]
