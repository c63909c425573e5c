"""Choosing the reader for a file: by what it starts with, since names can mislead, and then by its name."""

from pathlib import Path

import numpy as np

from meinhardt_gui.errors import InputError
from meinhardt_gui.readers import tools
from meinhardt_gui.readers.draft import Draft
from meinhardt_gui.readers.images.picture import Picture, picture_kymograph
from meinhardt_gui.readers.images.raster import read_raster
from meinhardt_gui.readers.images.tiff import read_tiff
from meinhardt_gui.readers.lookalikes import lookalike
from meinhardt_gui.readers.matlab import read_variables
from meinhardt_gui.readers.quimp import maps
from meinhardt_gui.readers.quimp.matlab import find_structs, interval_beside, scalar, struct_kymographs
from meinhardt_gui.readers.quimp.nodes import cell_kymograph
from meinhardt_gui.readers.quimp.qconf import qconf_kymographs
from meinhardt_gui.readers.quimp.text import read_cell
from meinhardt_gui.readers.saved import is_saved, saved_kymograph
from meinhardt_gui.readers.signatures import Kind, file_kind
from meinhardt_gui.readers.tables.arrays import pick_variable, read_npy
from meinhardt_gui.readers.tables.body import find_body
from meinhardt_gui.readers.tables.grid import Grid
from meinhardt_gui.readers.tables.layouts import table_kymographs
from meinhardt_gui.readers.tables.text import parse_text, read_text
from meinhardt_gui.readers.tables.titles import note_titles
from meinhardt_gui.readers.tables.workbook import read_workbook
from meinhardt_gui.recording import Recording

FILE_FILTERS = {
    "Tables": (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".npy", ".mat"),
    "Images": (".tif", ".tiff", ".png", ".jpg", ".jpeg"),
    "QuimP files": (".paQP", ".snQP", ".maQP", ".QCONF", ".mat"),
}
IMAGE_SUFFIXES = frozenset(FILE_FILTERS["Images"])
DATA_SUFFIXES = frozenset(suffix.lower() for suffix in FILE_FILTERS["Tables"] + FILE_FILTERS["QuimP files"])


def recording_name(path: Path) -> str:
    """ADAPT and membrane-kymograph give every cell's file the same name, so there the folder tells them apart."""
    if path.stem.lower() in ("signalmap", "signals") or path.stem.lower().startswith("kymo_channel_"):
        folders = [folder.name for folder in path.absolute().parents if folder.name != "Kymo_Processed_Data"]
        return f"{folders[0]} {path.stem}".strip()
    return path.stem.removesuffix(".ome")


def read_kymographs(path: Path, draft: Draft) -> list[Recording]:
    """One for each cell in a file that is not a movie."""
    kind, suffix = file_kind(path), path.suffix.lower()
    if explanation := lookalike(path):
        raise InputError(explanation)
    # Absurd numbers in a damaged file end as missing values, and need no second warning from NumPy.
    with np.errstate(all="ignore"):
        if kind in (Kind.TIFF, Kind.RASTER):
            path = maps.channel_file(path, draft)
            return [_from_picture((read_tiff if kind is Kind.TIFF else read_raster)(path, draft), path, draft)]
        if kind is Kind.MATLAB:
            return _from_matlab(path, draft)
        if suffix in (".paqp", ".snqp"):
            draft.format = "QuimP nodes"
            return [cell_kymograph(read_cell(path, draft.monitor), draft)]
        if suffix == ".qconf":
            return qconf_kymographs(path, draft)
        if suffix == ".maqp":
            return [maps.text_map_kymograph(maps.channel_file(path, draft), draft)]
        grid = read_grid(path, kind, draft)
        if tools.MEMBRANE_KYMOGRAPH_NAME.fullmatch(path.stem) and not is_saved(grid.comments):
            return [tools.membrane_kymograph(find_body(grid, draft).numbers, draft)]
        return table_kymographs(grid, draft)


def read_pasted(text: str, draft: Draft) -> list[Recording]:
    draft.format = "Pasted table"
    with np.errstate(all="ignore"):
        return table_kymographs(parse_text(text, draft), draft)


def read_grid(path: Path, kind: Kind, draft: Draft) -> Grid:
    draft.format = kind.value
    if kind is Kind.MATLAB:
        return pick_variable(read_variables(path), draft)
    return {Kind.WORKBOOK: read_workbook, Kind.NUMPY: read_npy}.get(kind, read_text)(path, draft)


def _from_matlab(path: Path, draft: Draft) -> list[Recording]:
    variables = read_variables(path)
    if find_structs(variables):
        return struct_kymographs(variables, draft)
    draft.format = Kind.MATLAB.value
    interval_beside(variables, None, draft)
    note_titles((f"{name} = {value:g}" for name, value in variables.items() if scalar(value)), draft)
    return table_kymographs(pick_variable(variables, draft), draft)


def _from_picture(picture: Picture, path: Path, draft: Draft) -> Recording:
    description = str(picture.imagej.get("Info", "")).splitlines()
    if is_saved(description) and (recording := saved_kymograph(picture.values, description, draft)):
        return recording
    if maps.is_map_image(picture, path):
        return maps.image_map_kymograph(picture, path, draft)
    if tools.ADAPT_NAME.fullmatch(path.stem):
        return tools.adapt_kymograph(picture, path, draft)
    return picture_kymograph(tools.without_interleaving(picture, draft), draft)
