"""The settings of the repolarisation study."""

from dataclasses import dataclass, field, replace

from meinhardt_gui.errors import SettingsError
from meinhardt_gui.fields import Field, fields_of, setting
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.settings import duration_setting, grid_setting, seed_setting
from meinhardt_gui.studies import paper_figures
from meinhardt_gui.studies.result import runs_setting


def _choices(model: Parameters) -> tuple[tuple[str, str], ...]:
    return tuple((parameter.key, parameter.title) for parameter in model.model_fields)


_PARAMETERS = _choices(Parameters())


@dataclass(frozen=True, kw_only=True)
class RepolarisationSettings:
    rows: str = setting(
        "sigma_A", "First parameter", "The parameter along the plots' horizontal axis.",
        kind="choice", choices=_PARAMETERS,
    )  # fmt: skip
    row_values: tuple[float, ...] = setting(
        paper_figures.NOISE_LEVELS, "Values of the first", "The values that the first parameter takes.", kind="numbers"
    )
    columns: str = setting(
        "D_A", "Second parameter", "The parameter that has one curve for each of its values.",
        kind="choice", choices=_PARAMETERS,
    )  # fmt: skip
    column_values: tuple[float, ...] = setting(
        paper_figures.DIFFUSIVITIES, "Values of the second", "The values that the second parameter takes.",
        kind="numbers",
    )  # fmt: skip
    runs: int = runs_setting(500, "Runs simulated for each pair of values.")
    seed: int = seed_setting()
    threshold: float = setting(
        paper_figures.THRESHOLD, "Threshold",
        "The cell has repolarised when the new front reaches this share of the old front's first brightness.",
        symbol="γ", minimum=1e-3, maximum=100.0, expert=True,
    )  # fmt: skip
    check_every: float = setting(
        0.5, "Check for negatives every",
        "A run is discarded if a frame at this interval holds a negative concentration. With 0, every step of the "
        "solver is checked, which discards more.",
        unit="s", expert=True,
    )  # fmt: skip
    duration: float = duration_setting(150.0, "A run that has not repolarised by then is given up.", expert=True)
    grid: int = grid_setting(200)
    model: Parameters = field(default_factory=Parameters)
    """The values of all the other parameters."""

    def __post_init__(self) -> None:
        for name, described in self.fields.items():
            object.__setattr__(self, name, described.checked(getattr(self, name)))
        if self.rows == self.columns:
            raise SettingsError(f"Both parameters are {self.row_field.symbol}. Choose two different ones.")
        for parameter, values in (self.row_field, self.row_values), (self.column_field, self.column_values):
            for value in values:
                parameter.checked(value)

    @property
    def fields(self) -> dict[str, Field]:
        """Any two of the model's own parameters can be varied."""
        fields = fields_of(RepolarisationSettings)
        return fields | {axis: replace(fields[axis], choices=_choices(self.model)) for axis in ("rows", "columns")}

    def for_model(self, model: Parameters) -> "RepolarisationSettings":
        """Over the first field's D, and its noise or, since another model may need a far stronger one, the stimulus."""
        rows, columns = model.model.fields[0].noise, model.model.fields[0].diffusivity
        if not model.is_papers and model.model.stimulated:
            rows = model.fields["signal_strength"].key
        row_values, column_values = suggested_values(rows, model), suggested_values(columns, model)
        return replace(
            self, model=model, rows=rows, row_values=row_values, columns=columns, column_values=column_values
        )

    @property
    def row_field(self) -> Field:
        return self.model.field(self.rows)

    @property
    def column_field(self) -> Field:
        return self.model.field(self.columns)

    @property
    def varied(self) -> tuple[str, ...]:
        """The fields of `model` whose values the study replaces."""
        return self.row_field.name, self.column_field.name

    @property
    def pairs(self) -> list[tuple[float, float]]:
        return [(row, column) for row in self.row_values for column in self.column_values]

    def parameters(self, row: float, column: float) -> Parameters:
        varied: dict = dict(zip(self.varied, (row, column), strict=True))
        run = {"grid": self.grid, "duration": self.duration, "frame_interval": 1.0, "seed": self.seed}
        return self.model.changed(run | varied)


def suggested_values(key: str, model: Parameters | None = None) -> tuple[float, ...]:
    """Values worth trying for the parameter that `key` names, such as "sigma_I"."""
    usual = {
        "sigma_A": paper_figures.NOISE_LEVELS,
        "D_A": paper_figures.DIFFUSIVITIES,
        "sigma_I": (0.0, 0.01, 0.02, 0.03, 0.05),
        "a": (0.0, 0.0064, 0.0128, 0.0256, 0.0512),
    }
    model = model or Parameters()
    if model.is_papers and key in usual:
        return usual[key]
    parameter = model.field(key)
    if parameter.name == "signal_strength":
        return 0.0, 0.1, 0.3, 0.6, 1.0
    noise = any(key == each.noise for each in model.model.fields)
    factors = (0, 0.5, 1, 1.5, 2) if noise else (0.8, 0.9, 1.0, 1.1, 1.2)
    middle = abs(parameter.default) or 0.02
    return tuple(sorted({min(float(f"{middle * factor:.4g}"), parameter.maximum) for factor in factors}))
