"""The evidence that the pattern is carried with the outline."""

import numpy as np

from meinhardt_gui.charts import Axis, Chart, Guide, Series
from meinhardt_gui.errors import SettingsError
from meinhardt_gui.estimation.motion.normals import Part
from meinhardt_gui.estimation.scene import scene_of
from meinhardt_gui.progress import Monitor
from meinhardt_gui.recording import Recording

_SHARES = np.linspace(0, 1.5, 7, dtype=np.float64)


def carriage_chart(recording: Recording, monitor: Monitor) -> Chart:
    scene = scene_of(recording, monitor)
    if scene is None or scene.carriage is None:
        raise SettingsError("There is no motion to follow: the outline keeps still, or too few frames have one.")
    carriage, series = scene.carriage, []
    still = carriage.pilot.log_likelihood(carriage.shares) - carriage.gain
    for colour, (part, label) in enumerate({Part.DEFORMATION: "Changes of shape", Part.TRAVEL: "Travel"}.items()):
        monitor.report(colour / 2, "Following the cortex")
        trials = np.where(np.arange(len(carriage.shares)) == part, _SHARES[:, None], carriage.shares)
        gains = np.array([carriage.pilot.log_likelihood(each) - still for each in trials])
        series.append(Series(label, 100 * _SHARES, gains, "line and points", colour=colour))
    return Chart(
        "motion",
        "How the pattern is carried",
        Axis("Share of the sliding that is followed", "%"),
        Axis("Gain in log-likelihood"),
        tuple(series),
        guides=(Guide("Along the normal", "x", 100), Guide("Fixed columns", "y", 0)),
        caption="How much better each frame is predicted when the pattern is carried with the outline, one kind of "
        "motion at a time. A peak near 100% means that the cortex moves along the normal. A peak of travel near 0% "
        "means that it goes with the whole cell.",
    )
