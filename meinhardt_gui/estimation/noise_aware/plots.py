"""The evidence behind a noise-aware estimate, as charts."""

import numpy as np

from meinhardt_gui import formatting
from meinhardt_gui.charts import Axis, Chart, Guide, Series
from meinhardt_gui.estimation.noise_aware.adequacy import ModeRates, mode_rates
from meinhardt_gui.estimation.noise_aware.inference import Inference
from meinhardt_gui.recording import Recording


def rates_chart(inference: Inference, coarse: ModeRates, recording: Recording) -> Chart:
    """`coarse` holds the rates of the modes below the band."""
    rates, step = mode_rates(inference.candidate, timing_only=True), recording.time_step
    per_mode = (2 * np.pi / recording.length) ** 2
    shown = rates.informative if rates.informative.sum() >= 3 else np.arange(len(rates.modes)) < 6

    def points(source: ModeRates, chosen: np.ndarray | slice, label: str, colour: int | None) -> Series:
        values, errors = source.rates[chosen] / step, source.errors[chosen] / step
        squares = per_mode * source.modes[chosen] ** 2.0
        bars = (values - errors, values + errors)
        return Series(label, squares, values, "open points" if colour is None else "points", bars, colour=colour)

    used = points(rates, shown, "Modes in the band", 0)
    ends = [0, np.flatnonzero(shown)[-1]]
    series = [used, Series("Fitted D q² + r", per_mode * rates.modes[ends] ** 2.0, rates.fitted[ends] / step, colour=1)]
    if len(coarse.modes):
        series.append(points(coarse, slice(None), "Left out of the band", None))
    first, last = rates.modes[[0, -1]]
    return Chart(
        "rates",
        "Decay rate against q²",
        Axis("Squared wavenumber q²", f"1/{recording.length_unit}²"),
        Axis("Decay rate", f"1/{recording.time_unit}"),
        tuple(series),
        guides=(Guide(f"Band: modes {first} to {last}", "x", float(used.x[0]), float(used.x[-1])),),
        caption="Finer detail (right) fades faster, and the slope is D. Bars are one standard error. "
        "Modes too fast to time are not drawn.",
    )


def profile_chart(inference: Inference, to_unit: float, unit: str, level: float) -> Chart:
    profile = inference.profile
    near = np.flatnonzero(np.abs(profile.deviations) < 1.35 * inference.quantile)
    near = near[:: max(len(near) // 150, 1)]
    diffusivities, falls = to_unit * np.exp(profile.log_diffusivities[near]), -(profile.deviations[near] ** 2) / 2
    return Chart(
        "profile",
        "Likelihood profile",
        Axis("D", unit, log=len(near) > 0 and diffusivities[-1] > 10 * diffusivities[0]),
        Axis("Log-likelihood below the best"),
        (Series("", diffusivities, falls),),
        guides=(Guide(f"{formatting.percent(level)} limit", "y", -(inference.quantile**2) / 2),),
        caption="How well each D explains the recording, with every other unknown refitted. "
        "The interval is where the curve lies above the limit.",
    )
