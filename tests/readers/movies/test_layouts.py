"""Folders as microscopes and exports leave them: every picture must come out in its place."""

import json
import random
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

from meinhardt_gui.cli.reading import recordings_in
from meinhardt_gui.errors import InputError
from meinhardt_gui.progress import UNWATCHED
from meinhardt_gui.readers.movies.names import FRAME, PART, PLANE
from meinhardt_gui.readers.movies.opening import open_movie, reopen
from meinhardt_gui.readers.options import ReadOptions
from tests.readers.movies.imitations import (
    FRAMES,
    accounted,
    contents,
    expected,
    metaseries,
    ome,
    ome_image,
    ome_xml,
    opened,
    picture,
    series,
    stack,
    stk,
    write,
)

DYES = "GFP", "mCherry"
UNNAMED = "Channel 1", "Channel 2"


@pytest.fixture(autouse=True)
def shuffled_listings(monkeypatch):
    listed = Path.iterdir

    def shuffled(folder):
        paths = list(listed(folder))
        return iter(random.Random(len(paths)).sample(paths, len(paths)))

    monkeypatch.setattr(Path, "iterdir", shuffled)


@pytest.mark.parametrize(
    ("name", "channels", "planes", "movies"),
    [
        (lambda t, c, z, m: f"exp_w{c + 1}{DYES[c]}_s{m + 1}_t{t + 8}.TIF", DYES, 1, 2),
        (lambda t, c, z, m: f"exp_w{c + 1}CSU{(488, 561)[c]}_t{t + 1}.TIF", ("CSU488", "CSU561"), 1, 1),
        (lambda t, c, z, m: f"Pos{m}/img_{t:09}_{('Ex A', 'Ex B')[c]}_{z:03}.tif", ("Ex A", "Ex B"), 3, 2),
        (lambda t, c, z, m: f"img_channel{c:03}_position{m:03}_time{t:09}_z{z:03}.tif", UNNAMED, 3, 2),
        (lambda t, c, z, m: f"Project_Series00{m + 1}_t{t:02}_z{z}_ch{c:02}.tif", UNNAMED, 3, 2),
        (lambda t, c, z, m: f"Experiment-07_s{m + 1}t{t + 1:03}z{z + 1}c{c + 1}_ORG.tif", UNNAMED, 3, 2),
        (lambda t, c, z, m: f"nd003t{t + 1:02}xy{m + 1}c{c + 1}.tif", UNNAMED, 1, 2),
        (lambda t, c, z, m: f"cell_z{t + 1:03}_c{c + 1:03}.tif", UNNAMED, 1, 1),
        (lambda t, c, z, m: f"C{c + 1}-{('control', 'latA')[m]}{t:04}.tif", UNNAMED, 1, 2),
        (lambda t, c, z, m: f"cell{m + 1}_{DYES[c]}_{t:04}.tif", DYES, 1, 2),
        (lambda t, c, z, m: f"cell_{(488, 561)[c]}_{t:04}.tif", ("488", "561"), 1, 1),
        (lambda t, c, z, m: f"cell_ch{c + 1}_{('VASP', 'LPD')[c]}_{t:04}.tif", ("VASP", "LPD"), 1, 1),
        (lambda t, c, z, m: f"t{t:03}_{('Arp2', 'Rac')[c]}.tif", ("Arp2", "Rac"), 1, 1),
        (lambda t, c, z, m: f"img_{2 * t + c:04}_c{c}.tif", UNNAMED, 1, 1),
        (lambda t, c, z, m: f"{DYES[c]}/cell{m}_{t:03}.tif", DYES, 1, 2),
        (lambda t, c, z, m: f"cell {m}/ch{c + 1}_{('VASP', 'LPD')[c]}/{'ba'[c]}{t:03}.tif", ("VASP", "LPD"), 1, 2),
        (lambda t, c, z, m: f"{('VASP', 'LPD')[c]}/C{c + 1}-cell{t:03}.tif", ("VASP", "LPD"), 1, 1),
        (lambda t, c, z, m: f"{('control', 'latA')[m]}/x_ch{c}_{t:03}.tif", UNNAMED, 1, 2),
        (lambda t, c, z, m: f"{t:04}_{('control', 'latA')[m]}.tif", UNNAMED[:1], 1, 2),
        (lambda t, c, z, m: f"{('control', 'latA')[m]}_{t:04}.tif", UNNAMED[:1], 1, 2),
        (lambda t, c, z, m: f"{('control', 'latA')[m]}/{t}.tif", UNNAMED[:1], 1, 2),
        (lambda t, c, z, m: f"cell{m + 1}_{FRAMES * m + t:04}.tif", UNNAMED[:1], 1, 2),
        (lambda t, c, z, m: f"{t:03}_well{m}.tif", UNNAMED[:1], 1, 7),
        (lambda t, c, z, m: f"2024-03-01_10-{5 + (54 + 2 * t) // 60:02}-{(54 + 2 * t) % 60:02}.tif", UNNAMED[:1], 1, 1),
        (lambda t, c, z, m: f"snap_10{5 + (54 + 2 * t) // 60:02}{(54 + 2 * t) % 60:02}.tif", UNNAMED[:1], 1, 1),
        (lambda t, c, z, m: f"img_{t:03}_{2003 * t + t % 2}ms.tif", UNNAMED[:1], 1, 1),
        (lambda t, c, z, m: f"cell {0.5 * t:g}s.tif", UNNAMED[:1], 1, 1),
    ],
)
def test_names_give_frames_channels_planes_and_movies(tmp_path, name, channels, planes, movies):
    found = opened(series(tmp_path, name, channels=len(channels), planes=planes, movies=movies))
    assert [pictures for _, pictures in found] == [expected(len(channels), planes // 2, each) for each in range(movies)]
    assert {movie.channel_names for movie, _ in found} == {channels}
    assert len({movie.name for movie, _ in found}) == movies


@pytest.mark.parametrize(
    ("names", "movies"),
    [
        (["C1-a.tif", "C2-a.tif"], 1),
        (["a_GFP.tif", "a_mCherry.tif"], 1),
        (["GFP/a.tif", "RFP/a.tif"], 1),
        (["c1.tif", "c2.tif"], 2),
        (["a_GFP.tif", "b_mCherry.tif"], 2),
        (["wt/a.tif", "ko/a.tif"], 2),
    ],
)
def test_stacks_are_joined_only_as_channels(tmp_path, names, movies):
    for channel, name in enumerate(names):
        write(tmp_path / name, stack(channel))
    found = opened(tmp_path)
    assert len(found) == movies and sorted(each for _, own in found for each in own) == expected(2)


def test_two_cell_lines_are_not_two_channels(tmp_path):
    write(tmp_path / "GFP.tif", np.pad(stack(), ((0, 0), (0, 32), (0, 32))))
    write(tmp_path / "RFP.tif", np.pad(stack(1), ((0, 0), (32, 0), (32, 0))))
    assert len(accounted(tmp_path).entries) == 2


def test_a_stack_in_parts_is_one_movie(tmp_path):
    for number, part in enumerate(np.split(stack(frames=12), [7]), 1):
        write(tmp_path / f"cell_part{number}.tif", part)
    assert [pictures for _, pictures in opened(tmp_path)] == [expected(frames=range(12))]


def test_missing_and_empty_frames_are_gaps_that_keep_the_clock(tmp_path):
    series(tmp_path, lambda t, c, *_: f"a_w{c + 1}_t{t + 1}.TIF", [0, 1, 2, 4, 5, 6], channels=2, how=metaseries)
    (tmp_path / "a_w2_t1.TIF").write_bytes(b"")
    [(movie, (first, second))] = opened(tmp_path)
    assert [each and each[0] for each in first] == [0, 1, 2, None, 4, 5, 6]
    assert [each and each[0] for each in second] == [None, 1, 2, None, 4, 5, 6]
    assert (movie.pixel_size, movie.frame_interval, movie.frame_times) == (0.2, 1.5, None)


def test_what_lies_beside_the_frames_is_no_recording(tmp_path):
    series(tmp_path, lambda t, *_: f"t{t:03}.tif")
    for frame in range(FRAMES):
        write(tmp_path / f"t{frame:03}_cp_masks.tif", (picture(frame) > 120).astype(np.uint16))
    write(tmp_path / "overview.tif", np.pad(picture(0), 20, constant_values=20))
    for name in "notes.docx", "Results.csv", ".DS_Store", "scan.vsi":
        (tmp_path / name).write_bytes(b"Area\n1\n")
    account = accounted(tmp_path)
    [entry] = account.entries
    assert (len(entry.members), len(entry.masks), len(account.left_out)) == (FRAMES, FRAMES, 5)
    text = "\n".join(account.lines())
    assert "t000.tif to t005.tif" in text and "overview.tif. It is a single picture" in text and "Bio-Formats" in text


def test_copies_for_showing_are_not_counted_again(tmp_path):
    series(tmp_path, lambda t, *_: f"a{t}.tif")
    for frame in range(FRAMES):
        PIL.Image.fromarray(picture(frame)).save(tmp_path / f"a{frame}.png")
    write(tmp_path / "b.tif", stack()).with_suffix(".avi").write_bytes(b"RIFF")
    account = accounted(tmp_path)
    assert len(account.entries) == 2 and [len(each.paths) for each in account.left_out] == [FRAMES + 1]


def test_a_damaged_frame_is_named(tmp_path):
    (series(tmp_path, lambda t, *_: f"t{t}.tif", range(7), how=metaseries) / "t6.tif").write_bytes(b"II*")
    with pytest.raises(InputError, match=r"t6\.tif is damaged"):
        contents(tmp_path)


def test_the_command_line_gets_an_account_and_options_for_each_recording(tmp_path, capsys):
    (series(tmp_path, lambda t, c, z, m: f"a_s{m}_t{t}.tif", movies=2) / "notes.docx").touch()
    listing = recordings_in(str(tmp_path), ReadOptions(series=2), True, UNWATCHED)
    [(source, _, options)] = listing.sources
    assert contents(source, options)[1] == expected(movie=1) and listing.left_out[0][0] == "notes.docx"
    assert "2 recordings, 1 file left out" in capsys.readouterr().err


def index(path, **settings):
    lines = [f'"{key}", {value}' for key, value in {"NDInfoFile": "Version 2.0", **settings}.items()]
    path.write_text("\r\n".join([*lines, '"EndFile"']))
    return path


def test_metamorph_with_stages_waves_planes_and_thumbnails_stopped_early(tmp_path):
    waves = {"DoWave": "TRUE", "NWavelengths": 2, "WaveName1": '"DIC"', "WaveName2": '"488 535/50"'}
    stages = {"DoStage": "TRUE", "NStagePositions": 2, "Stage1": '"left"', "Stage2": '"right"'}
    index(tmp_path / "exp.nd", DoTimelapse="TRUE", NTimePoints=9, DoZSeries="TRUE", **waves, **stages)
    for frame, stage in np.ndindex(FRAMES, 2):
        ending = f"_s{stage + 1}_t{frame + 1}"
        write(tmp_path / f"exp_w1DIC{ending}.TIF", picture(frame, 0, 1, stage), **metaseries(frame))
        write(tmp_path / f"exp_w1DIC_thumb{ending}.TIF", picture(frame)[:8, :8])
        planes = np.array([picture(frame, 1, plane, stage) for plane in range(3)])
        stk(tmp_path / f"exp_w2488 535-50{ending}.STK", planes, 1.5 * frame + np.arange(3) / 10, distance=stage)
    series(tmp_path, lambda t, *_: f"exp2_t{t + 1}.TIF")
    *found, other = sorted(opened(tmp_path), key=lambda each: each[0].name)
    assert sorted(pictures for _, pictures in found) == [expected(2, 1, stage) for stage in range(2)]
    assert other[1] == expected()
    movie = found[0][0]
    assert (movie.channel_names, movie.series_names) == (("DIC", "488 535/50"), ("left", "right"))
    assert (movie.reference.channel, movie.n_planes, movie.pixel_size, movie.frame_interval) == (2, 3, 0.2, 1.5)
    assert "6 of its 9 planned" in movie.warnings[0]


def test_metamorph_streams_and_an_index_alone(tmp_path):
    path = index(
        tmp_path / "exp.nd", DoTimelapse="FALSE", DoWave="TRUE", NWavelengths=2, WaveName1='"A"', WaveName2='"B"'
    )
    with pytest.raises(InputError, match=r"MetaMorph's index of 1 time point in 2 channels \(A, B\).*missing"):
        open_movie(path)
    for channel, name in enumerate("AB"):
        stk(tmp_path / f"exp_w{channel + 1}{name}.stk", stack(channel), 0.5 * np.arange(FRAMES))
    [(movie, pictures)] = opened(tmp_path)
    assert (pictures, movie.pixel_size, movie.frame_interval) == (expected(2), 0.25, 0.5)


@pytest.mark.parametrize("version", [1, 2])
def test_micro_manager_pictures_with_an_unfinished_log(tmp_path, version):
    def name(t, c, *_):
        return f"img_{t:09}_{DYES[c]}_000.tif" if version == 1 else f"img_channel{c:03}_position000_time{t:09}_z000.tif"

    log = {"Summary": {"ChNames": DYES, "Interval_ms": 0}}
    for t, c in np.ndindex(FRAMES, 2):
        key = f"FrameKey-{t}-{c}-0" if version == 1 else f"Metadata-Default/{name(t, c)}"
        log[key] = {"ElapsedTime-ms": 700 * t + 50 * c, "PixelSizeUm": 0.13, "Channel": DYES[c] * (version == 1)}
    (series(tmp_path, name, channels=2) / "metadata.txt").write_text(json.dumps(log, indent=1)[:-30])
    [(movie, pictures)] = opened(tmp_path)
    assert (pictures, movie.channel_names, movie.pixel_size) == (expected(2), DYES, 0.13)
    assert movie.frame_interval == pytest.approx(0.7)


@pytest.mark.parametrize("description", ["each", "first", "companion", "none"])
def test_a_split_set_taken_slices_first_and_stopped_early(tmp_path, description):
    taken = [(t, c, z) for t in range(FRAMES) for c in range(2) for z in range(3)]
    names = [[f"run_MMStack_Pos{movie}{part}.ome.tif" for part in ("", "_1")] for movie in range(2)]
    body = "".join(
        ome_image({place: (own[n // 20], n % 20) for n, place in enumerate(taken)}, 10, "GR", 3, 0.2 + movie / 10)
        for movie, own in enumerate(names)
    )
    holder = {"first": names[0][0], "companion": "run.companion.ome"}.get(description)
    if description == "companion":
        (tmp_path / holder).write_text(ome_xml(holder, body))
    for movie, part in np.ndindex(2, 2):
        name = names[movie][part]
        own = body if holder in (None, name) else f'<BinaryOnly MetadataFile="{holder}"/>'
        ome(tmp_path / name, taken[20 * part :][:20], own * (description != "none"), movie, tagged=True)
    found = opened(tmp_path)
    assert [pictures for _, pictures in found] == [expected(2, 1, movie) for movie in range(2)]
    movie, pictures = contents(tmp_path / names[1][1])
    assert pictures == expected(2, 1, 1) and movie.channel_names == ("G", "R")
    assert (movie.pixel_size, movie.frame_interval) == pytest.approx((0.2 if description == "none" else 0.3, 2.5))
    assert movie.decisions["series"].source != "guess"


def test_a_file_of_a_set_that_was_copied_alone_and_renamed(tmp_path):
    places = [(t, 0, 0) for t in range(FRAMES)]
    body = "".join(ome_image({p: (f"s{n}.ome.tif", p[0]) for p in places}, pixel=0.4 / (n + 1)) for n in range(2))
    movie, pictures = contents(ome(tmp_path / "s1.ome.tif", places, body, 1).rename(tmp_path / "best.tif"))
    assert (pictures, movie.pixel_size) == (expected(movie=1), 0.2)


def test_a_channel_of_a_set_that_was_copied_alone(tmp_path):
    body = ome_image({(t, c, 0): (f"C{c}.ome.tif", t) for t, c in np.ndindex(FRAMES, 2)}, channels=DYES)
    movie, pictures = contents(ome(tmp_path / "C1.ome.tif", [(t, 1, 0) for t in range(FRAMES)], body))
    assert (pictures, movie.channel_names) == (expected(2)[1:], DYES[1:]) and "1 of its 2 channels" in movie.warnings[0]


def test_an_ome_file_for_each_frame(tmp_path):
    body = ome_image({(t, 0, 0): (f"a_T{t}.ome.tif", 0) for t in range(FRAMES)})
    for frame in range(FRAMES):
        ome(tmp_path / f"a_T{frame}.ome.tif", [(frame, 0, 0)], body)
    [(movie, pictures)] = opened(tmp_path)
    assert (pictures, movie.frame_interval) == (expected(), 2)


def test_a_zip_of_channel_folders(tmp_path):
    folder = series(tmp_path / "cell", lambda t, c, *_: f"{DYES[c]}/{t:03}.tif", channels=2)
    with zipfile.ZipFile(tmp_path / "cell.zip", "w") as archive:
        for path in folder.rglob("*.tif"):
            archive.write(path, path.relative_to(tmp_path))
    assert contents(tmp_path / "cell.zip")[1] == expected(2)


def test_corrections(tmp_path):
    account = accounted(
        series(tmp_path, lambda t, c, z, m: f"{('Arp', 'Rac')[c]}_{z}_{t:02}.tif", channels=2, planes=3)
    )
    assert len(account.entries) == 6
    with pytest.raises(InputError, match="differ only in a number"):
        account.joined(account.entries, PLANE)
    for _ in range(2):
        account = account.joined([each for each in account.entries if "plane" not in each.summary][:3], PLANE)
    account = account.joined(account.entries)
    [entry] = account.entries
    movie, pictures = contents(entry.path, entry.options(ReadOptions()))
    assert (pictures, movie.channel_names, movie.n_planes) == (expected(2, 1), ("Arp", "Rac"), 3)
    reopen(replace(movie.reference, fingerprint="")).close()
    for count in 2, 4, 3 + FRAMES:
        account = account.separated(account.entries[0])
        assert len(account.entries) == count
    assert account.joined(account.entries[:2], FRAME).entries[0].summary == "6 frames"


def test_stacks_can_be_joined_as_parts(tmp_path):
    for number, part in enumerate(np.split(stack(frames=12), 2)):
        write(tmp_path / f"cell_{number}.tif", part)
    account = accounted(tmp_path)
    [entry] = account.joined(account.entries, PART).entries
    assert contents(entry.path, files=entry.files)[1] == expected(frames=range(12))


def test_a_movie_is_found_again_when_another_has_come_into_its_folder(tmp_path):
    with open_movie(series(tmp_path, lambda t, *_: f"b_{t}.tif")) as movie:
        reference = replace(movie.reference, fingerprint=movie.fingerprint())
    series(tmp_path, lambda t, *_: f"a_{t}.tif", range(1, FRAMES + 1))
    with reopen(reference) as movie:
        assert (movie.frame(0) == picture(0)).all()
