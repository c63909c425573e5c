"""The settings of the study that plans an experiment."""

from dataclasses import dataclass, replace
from typing import Any

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import check_fields, fields_of, setting
from meinhardt_gui.simulation.microscope import Microscope
from meinhardt_gui.simulation.parameters import seed_setting
from meinhardt_gui.studies.result import runs_setting


def _camera(name: str, default: float, **details: Any) -> Any:
    field = replace(fields_of(Microscope)[name], **{"expert": True, **details})
    kept = {key: getattr(field, key) for key in ("unit", "kind", "minimum", "maximum", "expert")}
    return setting(default, field.label, field.tooltip, **kept)


@dataclass(frozen=True, kw_only=True)
class PlanSettings:
    diffusivity: float = setting(
        0.1, "Expected diffusivity", "Your best guess of the D that the experiment is to measure.",
        symbol="D", unit="µm²/s", minimum=1e-6, maximum=1000.0,
    )  # fmt: skip
    length: float = setting(
        40.0, "Contour length", "The distance once around the cell.", symbol="L", unit="µm", minimum=0.1, maximum=1e5
    )
    noise: float = setting(
        50.0, "Camera noise",
        "The noise in one pixel, as a share of how much the cell's own brightness fluctuates there (both as "
        "standard deviations). It is best taken from a trial recording.",
        unit="%", maximum=1e5,
    )  # fmt: skip
    allowance: float = setting(
        1.0, "Allowance for real cells",
        "How many times wider a real cell's interval is than that of the regular, simulated one. It can be several "
        "times, and is best taken from a trial recording.",
        unit="×", minimum=1.0, maximum=100.0,
    )  # fmt: skip
    frame_intervals: tuple[float, ...] = setting(
        (0.5, 1.0, 2.0, 4.0, 8.0), "Frame intervals", "The times between pictures to try.",
        unit="s", kind="numbers", minimum=1e-3,
    )  # fmt: skip
    durations: tuple[float, ...] = setting(
        (60.0, 120.0, 300.0, 600.0), "Durations", "The lengths of recording to try.",
        unit="s", kind="numbers", minimum=1e-3,
    )  # fmt: skip
    target: float = setting(
        20.0, "Precision wanted", "How far the 95% interval of a cell, or of a group's mean, may reach to either side.",
        unit="%", minimum=0.1, maximum=1000.0,
    )  # fmt: skip
    ratio: float = setting(
        1.5, "Ratio to find", "The smallest ratio between two groups' D that the experiment should not miss.",
        unit="×", minimum=0.01, maximum=100.0,
    )  # fmt: skip
    spread: float = setting(
        30.0, "Spread between cells",
        "How much the true D differs between the cells of a group, as a standard deviation of log D. Compare groups "
        "gives it as a factor: 1.35 there is 30% here.",
        unit="%", maximum=300.0,
    )  # fmt: skip
    power: float = setting(
        80.0, "Power", "The chance with which that ratio should be found.",
        unit="%", minimum=50.0, maximum=99.9, expert=True,
    )  # fmt: skip
    runs: int = runs_setting(50, "Cells filmed with each frame interval and duration.")
    seed: int = seed_setting()
    turnover: float = setting(
        0.05, "Turnover rate", "How fast a fluctuation fades apart from spreading.",
        symbol="r", unit="1/s", minimum=1e-4, maximum=100.0, expert=True,
    )  # fmt: skip
    columns: int = _camera("columns", 100, minimum=16, maximum=1000)
    exposure: float = _camera("exposure", 0.0)
    blur: float = _camera("blur", 0.0)
    bleaching: float = _camera("bleaching", 0.0)
    edge_speed: float = _camera("edge_speed", 0.0, expert=False)

    def __post_init__(self) -> None:
        check_fields(self)
        if self.ratio == 1:
            raise SettingsError("A ratio of 1 is no difference. Give one such as 1.5, or 0.5 for half as fast.")
        Microscope(frame_interval=self.frame_intervals[0], exposure=self.exposure)
        if self.frame_intervals[0] > self.durations[-1]:
            raise SettingsError("Every frame interval is longer than every duration. Both are in seconds.")

    @property
    def pairs(self) -> list[tuple[float, float]]:
        """Frame interval and duration, leaving out those that would not give a second frame."""
        return [(step, length) for step in self.frame_intervals for length in self.durations if step <= length]
