"""The two spellings of a name: sigma_A as it is typed, and σᴀ as it is shown."""

from meinhardt_gui.fields import SUBSCRIPTS

GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "epsilon", "ζ": "zeta", "η": "eta", "θ": "theta",
    "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "ω": "omega",
}  # fmt: skip


def spelled(name: str) -> str:
    return "".join(GREEK.get(letter, letter) for letter in name)


def letter_and_subscript(key: str) -> tuple[str, str]:
    letter, _, subscript = key.partition("_")
    return next((greek for greek, name in GREEK.items() if name == letter), letter), subscript


def symbol_of(key: str) -> str:
    letter, subscript = letter_and_subscript(key)
    return letter + SUBSCRIPTS.get(subscript, "_" * ("_" in key) + subscript)
