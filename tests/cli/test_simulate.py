from argparse import Namespace

import numpy as np
import pytest
import tifffile

from meinhardt_gui.cli.main import main
from meinhardt_gui.cli.settings_flags import set_values
from meinhardt_gui.loading import load
from meinhardt_gui.simulation.microscope import Microscope, film
from meinhardt_gui.simulation.parameters import Change, Parameters
from meinhardt_gui.simulation.run import simulate


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(options):
    return main(["simulate", *options.split()])


@pytest.mark.parametrize("name", ["cell.csv", "cell.tif"])
def test_the_file_reads_back_as_the_simulation_with_its_calibration(name):
    options = "--set D_A=0.03 L=25 --set sigma_I=0.01 --duration 10 --grid 120 --frame-interval 0.5 --seed 4"
    assert run(f"{name} {options} --time-step 0.004 --inhibitor other.csv") == 0
    expected = simulate(
        Parameters(
            activator_diffusivity=0.03, length=25, inhibitor_noise=0.01, duration=10, grid=120, frame_interval=0.5,
            seed=4, time_step=0.004,
        )
    )  # fmt: skip
    (saved,) = load(name)
    assert saved.values == pytest.approx(expected.activator.values, rel=1e-6)
    assert (saved.contour_length, saved.frame_interval, saved.true_diffusivity) == pytest.approx((25, 0.5, 0.03))
    assert np.array_equal(np.loadtxt("other.csv", delimiter=",", encoding="utf-8"), expected.inhibitor.values)


def test_microscope_flags_film_the_cell():
    camera = "--exposure 0.5 --columns 50 --blur 0.2 --photons 500 --read-noise 0.01 --bleaching 0.3"
    assert run(f"cell.csv --duration 20 --frame-interval 2 {camera}") == 0
    microscope = Microscope(
        frame_interval=2, exposure=0.5, columns=50, blur=0.2, photons=500, read_noise=0.01, bleaching=0.3
    )
    assert np.array_equal(load("cell.csv")[0].values, film(Parameters(duration=20), microscope).values)


def test_both_fields_can_start_from_a_file(tmp_path):
    rows = "".join(f"{x},{1 + x % 3},{5 - x % 2}\n" for x in range(8))
    (tmp_path / "start.csv").write_text("position,activator,inhibitor\n" + rows, encoding="utf-8")
    assert run("a.csv --initial start.csv --grid 8 --duration 1 --inhibitor i.csv") == 0
    assert load("a.csv")[0].values[0].tolist() == [1, 2, 3, 1, 2, 3, 1, 2]
    assert load("i.csv")[0].values[0].tolist() == [5, 4] * 4


def test_the_report_of_a_film_gives_the_microscope_and_the_model(tmp_path):
    assert run("cell.csv --duration 10 --photons 123 --set D_I=0.0875 --report film.html") == 0
    page = (tmp_path / "film.html").read_text(encoding="utf-8")
    assert "photons 123" in page and "Dɪ = 0.0875" in page


@pytest.mark.parametrize(
    ("symbol", "name"),
    [("σ_A", "activator_noise"), ("σɪ", "inhibitor_noise"), ("Dᴀ", "activator_diffusivity")],
)
def test_a_parameter_can_be_named_by_its_symbol(symbol, name):
    assert set_values(Namespace(set=[f"{symbol}=0.03"])) == {name: 0.03}


def test_negative_concentrations_are_reported(capsys):
    assert run("cell.csv --set sigma_A=0.3 --duration 20") == 0
    assert "went negative" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("cell.csv --time-step 0.5", "largest allowed step is 0.0127"),
        ("cell.csv --set D_X=1", "Choose from D_A"),
        ("cell.csv --set D_A", "NAME=VALUE"),
        ("cell.csv --set D_A=fast", "must be a number"),
        ("cell.csv --seed -1", "must lie between"),
        ("cell.csv --initial flat", "no file 'flat'"),
        ("cell.csv --exposure 3", "does not fit"),
        ("cell.csv --model waves", "no file 'waves'"),
        ("cell.csv --model wave-pinning --set r_I=1", "Choose from D_A, D_B"),
        ("cell.csv --model wave-pinning --preset paper", "Leave out either"),
        ("cell.csv --model wave-pinning --linear", "Only the paper's"),
        ("cell.csv --change D_A=0.1", "NAME=VALUE@TIME"),
        ("cell.csv --change L=30@5", "cannot change"),
        ("cell.csv --movie cell.avi", ".tif"),
        ("cell.png", ".csv or .tif"),
        ("cell.csv --inhibitor cell.csv", "different name"),
        ("nowhere/cell.csv", "does not exist"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(options, message, capsys, tmp_path):
    assert run(options) != 0
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["cell.csv", "cell.tif"])
def test_a_crawling_cell_is_saved_with_its_outlines(name):
    assert run(f"{name} --duration 5 --edge-speed 0.15") == 0
    expected = film(Parameters(duration=5), Microscope(edge_speed=0.15))
    (saved,) = load(name)
    assert saved.outlines == pytest.approx(expected.outlines)
    assert saved.contour_length == pytest.approx(expected.contour_length)


def test_a_crawling_cell_is_not_given_the_inhibitor_of_one_at_rest(capsys):
    assert run("cell.csv --edge-speed 0.15 --inhibitor other.csv") != 0
    assert "cell at rest" in capsys.readouterr().err


def test_another_model_with_a_stimulus_and_a_change_is_reported_as_it_ran(tmp_path, capsys):
    options = "--noise multiplicative --stimulus-on 2 --change D_A=0.03@4 --duration 6 --grid 100"
    assert (
        run(f"a.csv --model wave-pinning --set K=1.1 {options} --report a.html --dispersion d.csv --movie m.tif") == 0
    )
    cell = Parameters.of("wave-pinning", K=1.1, noise="multiplicative", stimulus_on=2, duration=6, grid=100)
    expected = film(cell.changed({"changes": (Change(4, "D_A", 0.03),)}), Microscope())
    assert np.array_equal(load("a.csv")[0].values, expected.values)
    assert "a D that changes" in capsys.readouterr().out
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    for said in "Dᴀ = 0.03 µm²/s from 4 s", "switched on at 2 s", "K = 1.1", "Biophys J 94", "D_B * laplace(B)":
        assert said in page
    assert "Growth" in (tmp_path / "d.csv").read_text(encoding="utf-8")
    assert len(tifffile.imread("m.tif")) == 7


def test_a_model_is_read_from_a_file_and_a_fault_is_pointed_at(tmp_path, capsys):
    text = "D = 0.1\r\ndu/dt = D * laplace(u) - k * u\r\nu(0) = 2\r\n"
    (tmp_path / "mine.txt").write_bytes(text.encode("utf-8-sig"))
    assert run("a.csv --model mine.txt") != 0
    assert "mine.txt, line 2, column 26" in (said := capsys.readouterr().err) and f"\n{' ' * 29}^" in said
    (tmp_path / "mine.txt").write_bytes(f"{text}k = 1".encode())
    assert run("a.csv --model mine.txt --set k=0.1 D=0.2 --duration 5") == 0
    (saved,) = load("a.csv")
    assert saved.values[-1] == pytest.approx(2 * np.exp(-0.5), rel=1e-3) and saved.true_diffusivity == 0.2
