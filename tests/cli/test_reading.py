import argparse

import pytest

from meinhardt_gui.cli.reading import add_reading_options, read_options, reading_error, reading_warnings
from meinhardt_gui.errors import InputError
from meinhardt_gui.loading import load
from meinhardt_gui.readers.options import ReadOptions
from tests.readers.samples import long_rows, wave, written


def parsed(line):
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    return read_options(parser.parse_args(line.split()))


def test_flags_become_options():
    assert parsed("") == ReadOptions()
    assert parsed("--length 20 --frames 3-9 --plane max") == ReadOptions(contour_length=20, frames=(3, 9), plane="max")


@pytest.mark.parametrize("line", ["--length 0", "--length nan", "--channel 0", "--frames 9-3", "--frames 0-3"])
def test_bad_values_say_what_is_expected(line, capsys):
    with pytest.raises(SystemExit):
        parsed(line)
    assert "expected" in capsys.readouterr().err


def test_an_open_choice_names_its_flag(tmp_path):
    with pytest.raises(InputError) as refused:
        load(written(tmp_path, [["Area", "Round", "Solidity"], *wave()[:, :3]]))
    assert reading_error(refused.value).endswith("--layout matrix|long|contour.")


@pytest.mark.parametrize("rows", [[*wave()[:5], [], *wave()[5:]], long_rows(wave())], ids=["matrix", "long"])
def test_each_warning_names_the_flag_that_settles_it(tmp_path, rows):
    path = written(tmp_path, rows)
    (kymograph,) = load(path)
    flags = [warning.split()[-2] for warning in reading_warnings(kymograph)]
    line = " ".join(f"{flag} {guess.value}" for flag, guess in zip(flags, kymograph.guesses.values(), strict=True))
    assert len(flags) > 1 and reading_warnings(load(path, parsed(line))[0]) == []


def test_all_channels_are_left_to_the_command():
    parser = argparse.ArgumentParser()
    add_reading_options(parser)
    args = parser.parse_args(["--channel", "all"])
    assert (args.channel, read_options(args).channel) == ("all", None)
