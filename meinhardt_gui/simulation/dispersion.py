"""A model near its uniform steady state: how fast a small wave of each length grows or fades."""

import numpy as np

from meinhardt_gui.charts import Array, Axis, Chart, Guide, Series
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.formatting import counted, number
from meinhardt_gui.simulation.initial import steady_state
from meinhardt_gui.simulation.kinetics import jacobians
from meinhardt_gui.simulation.parameters import Parameters

FEWEST_WAVES, MOST_WAVES = 8, 200
NEUTRAL = 1e-7


def growth_rates(parameters: Parameters, waves: Array) -> np.ndarray:
    """The leading eigenvalue of J − D q² for each number of waves round the ring, without the stimulus.

    A wave leaves every mean over the ring as it is, so only the uniform mode feels a global inhibitor.
    """
    model, values, state = parameters.model, parameters.constants, steady_state(parameters)[:, None]
    uniform, local = (jacobians(model, values, state, means_follow)[0] for means_follow in (True, False))
    spreading = np.diag([values.get(field.diffusivity, 0.0) for field in model.fields])
    squared = (2 * np.pi * waves[:, None, None] / parameters.length) ** 2
    roots = np.linalg.eigvals(np.where(squared > 0, local - squared * spreading, uniform)).astype(complex)
    return roots[np.arange(len(waves)), roots.real.argmax(axis=1)]


def is_unstable(parameters: Parameters) -> bool:
    """Whether some wave grows from the uniform state."""
    return bool(growth_rates(parameters, np.arange(1.0, MOST_WAVES + 1)).real.max() > NEUTRAL)


def dispersion_chart(parameters: Parameters) -> Chart:
    axes = Axis("Waves round the cell"), Axis("Rate", "1/s")
    try:
        rates = growth_rates(parameters, np.arange(MOST_WAVES + 1.0))
    except (SettingsError, np.linalg.LinAlgError):
        return Chart("dispersion", "Dispersion relation", *axes, caption="No uniform steady state was found.")
    growing, fastest = np.flatnonzero(rates.real > NEUTRAL), int(rates.real.argmax())
    rates = rates[: max(FEWEST_WAVES, 3 * int(growing.max(initial=0)) // 2) + 1]
    waves = np.arange(len(rates), dtype=np.float64)
    series = [Series("Growth", waves, rates.real, "line and points")]
    if rates.imag.any():
        series.append(
            Series(
                "Angular frequency", waves, np.where(rates.imag, np.abs(rates.imag), np.nan), "open points", colour=1
            )
        )
    finding = "is stable: small waves fade, so a pattern needs a kick or a stimulus."
    if len(growing):
        period = f", with a period of {number(2 * np.pi / turn, 's')}" if (turn := abs(rates[fastest].imag)) else ""
        finding = f"is unstable. {_mode(fastest)} grows fastest, at {number(rates[fastest].real, '1/s')}{period}."
    caption = f"The uniform state at {parameters.model.fields[0].key} = {number(steady_state(parameters)[0])} {finding}"
    return Chart(
        "dispersion", "Dispersion relation", *axes, tuple(series), guides=(Guide("", "y", 0),), caption=caption
    )


def _mode(waves: int) -> str:
    return f"A pattern of {counted(waves, 'wave')} round the cell" if waves else "A change of the whole cell"
