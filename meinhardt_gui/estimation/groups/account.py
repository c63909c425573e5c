"""What one comparison found, ready for a page of the window or of a report."""

from dataclasses import dataclass

from meinhardt_gui.charts import Chart, Table


@dataclass(frozen=True)
class Account:
    headlines: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()
    charts: tuple[Chart, ...] = ()
    tables: tuple[Table, ...] = ()
    """Empty when there was nothing to compare. `details` then say why."""
    methods: str = ""
    references: tuple[str, ...] = ()
