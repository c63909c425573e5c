"""The evidence behind a noise-aware estimate, as charts."""

import numpy as np

from meinhardt_gui import formatting
from meinhardt_gui.charts import Axis, Chart, Guide, Series
from meinhardt_gui.estimation.noise_aware.adequacy import ModeRates, coarse_rates, mode_rates
from meinhardt_gui.estimation.noise_aware.inference import Inference
from meinhardt_gui.estimation.noise_aware.quantities import diffusivity_scale
from meinhardt_gui.estimation.survey import Survey
from meinhardt_gui.recording import Recording

_FASTEST_DRAWN = 3.0
"""A frame's worth of a faster rate leaves under a twentieth."""


def rates_chart(inference: Inference, survey: Survey, recording: Recording) -> Chart:
    model = inference.candidate.model
    coarse, below = coarse_rates(survey, model.band.first), model.amplification(inference.candidate.best.parameters)
    rates, step = mode_rates(inference.candidate, timing_only=True), recording.time_step
    per_mode = (2 * np.pi / recording.length) ** 2
    timed = rates.informative & (rates.fitted < _FASTEST_DRAWN)
    shown = timed if timed.sum() >= 3 else np.arange(len(rates.modes)) < 6

    def points(source: ModeRates, chosen: np.ndarray | slice, label: str, colour: int | None) -> Series:
        values, errors = (source.rates[chosen] - below * (source is rates)) / step, source.errors[chosen] / step
        squares = per_mode * source.modes[chosen] ** 2.0
        bars = (values - errors, values + errors)
        return Series(label, squares, values, "open points" if colour is None else "points", bars, colour=colour)

    used = points(rates, shown, "Modes in the band", 0)
    ends = [0, np.flatnonzero(shown)[-1]]
    series = [
        used,
        Series("Fitted D q² + r", per_mode * rates.modes[ends] ** 2.0, (rates.fitted[ends] - below) / step, colour=1),
    ]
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
        "Modes too fast to time are not drawn. "
        f"The line assumes one mechanism: {inference.leading.mechanism.name.lower()}.",
    )


def profile_chart(inference: Inference, recording: Recording, level: float) -> Chart:
    profile, unit = inference.profile, recording.diffusivity_unit
    near = np.flatnonzero(np.abs(profile.deviations) < 1.35 * inference.quantile)
    near = near[:: max(len(near) // 150, 1)]
    diffusivities, falls = (
        diffusivity_scale(recording) * profile.diffusivities[near],
        -(profile.deviations[near] ** 2) / 2,
    )
    return Chart(
        "profile",
        "Likelihood profile",
        Axis("D", unit, log=len(near) > 0 and diffusivities[-1] > 10 * diffusivities[0] > 0),
        Axis("Log-likelihood below the best"),
        (Series("", diffusivities, falls),),
        guides=(Guide(f"{formatting.percent(level)} limit", "y", -(inference.quantile**2) / 2),),
        caption="How well each D explains the recording, with all else refitted and the mechanisms averaged. "
        "The interval is where the curve lies above the limit.",
    )
