"""What follows from the table of formats."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import tifffile

from meinhardt_gui.loading import is_movie
from meinhardt_gui.readers import formats
from meinhardt_gui.readers.declaration import Format
from meinhardt_gui.readers.movies.opening import open_movie
from meinhardt_gui.readers.movies.stack import Stack
from tests.readers.samples import find_recordings

MANUAL = Path(__file__).parents[2] / "docs" / "formats.md"


def manual_row(each):
    uses = {"kymograph": each.read, "movie": each.open_movie, "outlines": each.read_outlines, "masks": each.holds_masks}
    files = ["a folder"] * each.is_folder + [f"`{suffix}`" for suffix in each.suffixes]
    return f"| {each.name} | {' '.join(files)} | {', '.join(use for use, able in uses.items() if able)} |"


def test_the_manual_lists_every_format():
    table = MANUAL.read_text("utf-8").partition("| Format | Files | Read as |\n")[2].partition("\n\n")[0]
    assert table.splitlines()[1:] == [manual_row(each) for each in formats.FORMATS]


def test_the_dialogs_offer_what_each_can_read():
    families = formats.suffixes_by_family()
    assert list(families) == ["Movies", "Tables", "Images", "QuimP files"]
    assert ".mat" in families["Tables"] and ".mat" in families["QuimP files"]
    assert {".tif", ".png", ".roi", ".zip", ".snQP", ".mat"} <= set(formats.outline_suffixes())
    assert not {".csv", ".maQP"} & set(formats.outline_suffixes())


@pytest.fixture
def add_movie_format(monkeypatch):
    def add(**recognition):
        stack = Stack(sizes={"T": 6, "Y": 8, "X": 8}, read=lambda place: np.ones((8, 8)))
        added = Format(name="New movie", open_movie=lambda *_: [stack], **recognition)
        monkeypatch.setattr(formats, "FORMATS", (*formats.FORMATS, added))

    return add


def format_of(path):
    assert is_movie(path)
    with open_movie(path) as movie:
        return movie.provenance.format


def test_a_new_movie_format_is_found_in_folders_and_zips(add_movie_format, tmp_path):
    (path := tmp_path / "cell.new").write_bytes(b"frames")
    with zipfile.ZipFile(zipped := tmp_path / "cell.zip", "w") as archive:
        archive.write(path, "day 1/cell.NEW")
    assert find_recordings(tmp_path) == []
    add_movie_format(suffixes=(".New",))
    assert find_recordings(tmp_path) == [path, zipped]
    assert format_of(path) == format_of(zipped) == "New movie"
    assert formats.suffixes_by_family()["New movie"] == [".New"]


def test_a_movie_format_may_share_its_first_bytes(add_movie_format, tmp_path):
    add_movie_format(starts=(b"II*\0",), test=lambda path: b"maker's mark" in path.read_bytes())
    for name, description in ("marked.tif", "maker's mark"), ("plain.tif", ""):
        tifffile.imwrite(tmp_path / name, np.ones((6, 8, 8), np.uint8), description=description)
    assert [format_of(tmp_path / name) for name in ("marked.tif", "plain.tif")] == ["New movie", "TIFF movie"]


def test_a_movie_that_is_a_folder_is_not_searched(add_movie_format, tmp_path):
    (folder := tmp_path / "cell.store").mkdir()
    (folder / "index.csv").write_text("1,2,3", "utf-8")
    add_movie_format(suffixes=(".store",), is_folder=True)
    assert find_recordings(tmp_path) == [folder]
    assert format_of(folder) == "New movie"
