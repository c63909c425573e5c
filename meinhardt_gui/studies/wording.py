"""Headings and sentences that the studies share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from meinhardt_gui.charts import Axis, Table
from meinhardt_gui.fields import Field
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.time_step import choose_time_step, step_warnings
from meinhardt_gui.simulation.wording import model_phrase, protocol, start_phrase


def field_axis(field: Field) -> Axis:
    return Axis(field.title, field.unit)


def field_heading(field: Field) -> str:
    return Axis(field.symbol or field.label, field.unit).title


def shared_values(cases: Sequence[Parameters]) -> str:
    """The model's parameters that these cases have in common, with their symbols and units."""
    return ", ".join(
        f"{field.symbol or field.label.lower()} = {cases[0].get(field):g} {field.unit}".rstrip()
        for field in cases[0].model_fields
        if len({case.get(field) for case in cases}) == 1
    )


def model_sentence(cases: Sequence[Parameters]) -> str:
    """How these cases were simulated."""
    first, shared = cases[0], shared_values(cases)
    steps = sorted({choose_time_step(case) for case in cases})
    step = f"{steps[0]:.3g}" + (f" to {steps[-1]:.3g}" if len(steps) > 1 else "")
    return (
        f"T{model_phrase(first)[1:]} ({'fᴀ = 0, ' if first.linear else ''}{shared}) was solved from "
        f"{start_phrase(first)} by the explicit Euler-Maruyama method, on {first.grid} grid points with a time "
        f"step of {step} s and seed {first.seed}.{protocol(first)}"
    )


def tables_for(model: Parameters, *tables: Table) -> tuple[Table, ...]:
    """Without the columns for the paper's figures, if this is another model."""

    def trimmed(table: Table) -> Table:
        kept = [place for place, name in enumerate(table.columns) if not name.startswith(("Paper's", "Difference"))]
        rows = tuple(tuple(row[place] for place in kept) for row in table.rows)
        return replace(table, columns=tuple(table.columns[place] for place in kept), rows=rows)

    return tables if model.is_papers else tuple(map(trimmed, tables))


def grid_warnings(cases: Iterable[Parameters]) -> tuple[str, ...]:
    """The warnings on grid and step for the first case that has any."""
    return next(filter(None, map(step_warnings, cases)), ())
