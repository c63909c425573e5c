"""A model's text is mathematics and nothing else, and a fault in it is shown at its place."""

import contextlib
import random
import re

import numpy as np
import pytest

from meinhardt_gui import Parameters, simulate
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.formula import ModelError
from meinhardt_gui.simulation.kinetics import turnover
from meinhardt_gui.simulation.model_text import parse_model, with_values
from meinhardt_gui.simulation.models.catalogue import MODELS
from meinhardt_gui.simulation.path import SamplePath
from meinhardt_gui.simulation.run import check_parameters


def text(reaction, rest=""):
    return f"D_A = 0\ndA/dt = D_A * laplace(A) + {reaction}\n{rest}"


@pytest.mark.parametrize(
    ("formula", "value"),
    [("-A^2", -9), ("2^-1 * A", 1.5), ("2^A^2", 512), ("12 / A / 2", 2), ("1 - A - 1", -3), ("A² · 2 − A**2", 9)],
)
def test_operators_bind_as_in_mathematics(formula, value):
    assert parse_model(text(formula)).fields[0].reaction.at({"A": 3.0}) == value


@pytest.mark.parametrize(
    ("reaction", "rest", "line", "marked", "reason"),
    [
        ("k * A", "", 2, "k", "k is not defined"),
        ("rate * A", "rates = 1", 2, "rate", "Did you mean rates"),
        ("2 A", "", 2, "A", "operator is missing"),
        ("(A + 1", "", 2, "(", "never closed"),
        ("0,5 * A", "", 2, ",", "Write 0.5"),
        ("A * t", "", 2, "t", "time"),
        ("0.1 * xi", "", 2, "xi", "sigma_A"),
        ("A * x", "", 2, "x", "Only a start"),
        ("A.real", "", 2, ".", "no meaning"),
        ("print(A)", "", 2, "print", "no function"),
        ("_A", "", 2, "_", "is needed"),
        ("f", "f = g\ng = f", 4, "f", "itself"),
        ("A", "D_A = 1", 3, "D_A", "already given in line 1"),
        ("A", "sigma_A = -1", 3, "sigma_A", "not negative"),
        ("A", "seed = 1", 3, "seed", "name of a setting"),
        ("A", "B(0) = 1", 3, "B", "no equation"),
        ("A", "dB/dt = D * laplace(A)\nD = 1", 3, "laplace", "one added term"),
        ("A", "dB/dt = D * laplace(B)\nD = 1 [cm²/s]", 4, "cm²/s", "µm²/s"),
        ("A", "import os", 3, "import os", "must begin"),
    ],
)
def test_a_fault_is_named_at_its_place(reaction, rest, line, marked, reason):
    with pytest.raises(ModelError, match=reason) as caught:
        Parameters.of(text(reaction, rest))
    error = caught.value
    assert error.line == line
    assert text(reaction, rest).split("\n")[line - 1][error.column - 1 :][: error.length] == marked


@pytest.mark.parametrize(
    "long",
    [
        text("(" * 500 + "A" + ")" * 500),
        text("+".join("A" * 5000)),
        text("f30", "f0 = A\n" + "".join(f"f{i + 1} = f{i} * f{i}\n" for i in range(30))),
        text("g", f"f = {'+'.join('A' * 30)}\ng = {'+'.join('f' * 30)}"),
        text("f0", "".join(f"f{i} = {'(' * 18}f{i + 1}{')' * 18}\n" for i in range(200))),
        text("A", "".join(f"k{i} = 1\n" for i in range(100))),
        text("A", "#" * 30_000),
        text("+".join(f"A^1.{i}1" for i in range(70))),
    ],
    ids=range(8),
)
def test_an_outsized_text_is_refused(long):
    with pytest.raises(ModelError):
        parse_model(long)


def test_slips_of_the_hand_give_a_model_or_a_message():
    dice, models = random.Random(0), 0
    for _ in range(300):
        words = re.findall(r"\w+|\W", re.sub("(#|about|reference).*", "", dice.choice([*MODELS.values()]).text))
        words[dice.randrange(len(words))] = dice.choice([*words, "", "1e308", "0", "mean", "σ"])
        with contextlib.suppress(SettingsError):
            check_parameters(Parameters.of("".join(words), grid=16))
            models += 1
    assert 15 < models < 200


def test_the_compiled_step_works_out_every_function_as_numpy_does():
    reactions = {
        "B": "exp(20 * A)",
        "C": "log(abs(A)) + sqrt(abs(A)) * tanh(3 * A)",
        "E": "A^n + abs(A)^h + A^5",
        "F": "sin(A) * cos(A) + min(A, 0.2) - max(-A, h) + step(A) + mean(A^2) / S",
    }
    rest = "".join(f"d{key}/dt = {each}\n" for key, each in reactions.items())
    cell = Parameters.of(text("0", f"{rest}n = 3\nh = -1.7\nA(0) = x / 5 - 2.01"), grid=43, a=0.3, time_step=0.01)
    path = SamplePath(cell)
    a, s = path.activator, 1 - 0.3 * np.cos(2 * np.pi * np.arange(43) / 43)
    path.advance(1)
    expected = [
        np.exp(20 * a),
        np.log(abs(a)) + np.sqrt(abs(a)) * np.tanh(3 * a),
        a**3 + abs(a) ** -1.7 + a**5,
        np.sin(a) * np.cos(a) + np.minimum(a, 0.2) - np.maximum(-a, -1.7) + (a > 0) + np.mean(a**2) / s,
    ]
    np.testing.assert_allclose(path.fields[1:] / 0.01, expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("reaction", "start", "message"),
    [("1 / A", 0, "not a number at the start"), ("-exp(A)", 30, "too fast"), ("A^2", 1, "without limit")],
)
def test_a_model_that_cannot_be_solved_says_so(reaction, start, message):
    with pytest.raises(SettingsError, match=message):
        simulate(Parameters.of(text(reaction, f"A(0) = {start}"), grid=8, duration=3))


def test_a_run_warns_of_idle_settings_and_of_reactions_that_outrun_the_step():
    (unused, fast) = simulate(Parameters.of(text("900 - A^2", "sigma = 0.1"), grid=8, duration=3)).warnings
    assert "No equation uses sigma" in unused and "too fast for the time step" in fast


@pytest.mark.parametrize(
    ("reaction", "rate"),
    [("1 - r * A", 0.3), ("r * (1 - A) - A * (r + 1)", 1.6), ("r * A - A^2", 0), ("-r * S * A", 0)],
)
def test_turnover_is_the_loss_of_first_order(reaction, rate):
    assert turnover(parse_model(text(reaction, "r = 0.3")), {"r": 0.3}) == pytest.approx(rate)


@pytest.mark.parametrize("key", MODELS)
def test_a_text_takes_up_the_values_in_use(key):
    cell = Parameters.of(key, D_A=0.123, sigma_A=0)
    typed = Parameters.of(with_values(cell.model, cell.constants))
    assert typed.constants == cell.constants and not typed.model.unused
