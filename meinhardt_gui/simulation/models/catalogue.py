"""The models that there are."""

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.simulation.model import Model
from meinhardt_gui.simulation.model_text import parse_model
from meinhardt_gui.simulation.models.fitzhugh_nagumo import FITZHUGH_NAGUMO
from meinhardt_gui.simulation.models.paper import PAPER
from meinhardt_gui.simulation.models.three_variable import THREE_VARIABLE
from meinhardt_gui.simulation.models.wave_pinning import WAVE_PINNING

MODELS = {model.key: model for model in (PAPER, THREE_VARIABLE, WAVE_PINNING, FITZHUGH_NAGUMO)}


def model_of(equations: str) -> Model:
    """From a built-in model's key, or the text of a typed one."""
    if equations in MODELS:
        return parse_model(MODELS[equations].text)
    if "=" not in equations:
        raise SettingsError(f"There is no model '{equations[:60]}'. Choose from {', '.join(MODELS)}.")
    return parse_model(equations)
