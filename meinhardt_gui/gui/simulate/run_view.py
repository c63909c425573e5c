"""One simulated cell: its two heatmaps, and what happened in it."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QWidget

from meinhardt_gui.charts import Axis, Guide
from meinhardt_gui.estimation.repolarisation import repolarisation, time_guide
from meinhardt_gui.formatting import NO_VALUE, number
from meinhardt_gui.gui.common.chart_view import ChartView
from meinhardt_gui.gui.common.controls import Choice
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.heatmap_view import HeatmapView
from meinhardt_gui.gui.common.layout import GAP, MARGIN, Card, Form, column, fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.text import PlainLabel, tooltip
from meinhardt_gui.gui.simulate.tasks import Preview
from meinhardt_gui.recording import Recording
from meinhardt_gui.simulation.parameters import Parameters
from meinhardt_gui.simulation.run import Simulation
from meinhardt_gui.studies.repolarisation.paths import time_of_run


def _fact(tip: str, scale: float = 1.0) -> PlainLabel:
    label = PlainLabel(NO_VALUE, selectable=True, scale=scale, bold=scale > 1)
    label.setToolTip(tooltip(tip))
    return label


class RunView(QWidget):
    timing_changed = Signal()
    """Emitted when the user enters another threshold or front."""

    def __init__(self) -> None:
        super().__init__()
        self.activator = HeatmapView("Activator")
        self.inhibitor = HeatmapView("Inhibitor")
        self.second = Choice("Field", "Which of the model's other fields is shown.")
        self.second.setMinimumContentsLength(16)
        self.second.changed.connect(self._draw_second)
        self.inhibitor.add_control(self.second)
        self._equations = ""
        self.fronts = ChartView()
        self.repolarisation_time = _fact("When the new front reaches γ times the old front's first brightness.", 1.7)
        tip = "The cell has repolarised once the new front is this many times as bright as the old one was."
        self.threshold = NumberField("Threshold γ", tip, positive=True, maximum=100, value=Simulation.threshold)
        tip = "Where the new front forms, with the old one opposite. The outside signal is strongest at 50%."
        self.front = NumberField(
            "New front at", tip, unit="% of the contour", minimum=0, maximum=100, value=100 * Simulation.front
        )
        self.negative = _fact("Strong noise can push a concentration below zero, which no real cell can do.")
        self.frames = _fact("The frames that are kept, and the time that they cover.")
        self.time_step = _fact("The step that the solver took.")
        self.warnings = Notice()
        facts = Form()
        for field in self.threshold, self.front:
            facts.add(field.accessibleName(), field).changed.connect(self.timing_changed)
        facts.add("Negative concentrations", self.negative)
        facts.add("Frames", self.frames)
        facts.add("Time step", self.time_step)
        card = Card()
        title = PlainLabel("Time to repolarisation τ", bold=True)
        fill(card, title, self.repolarisation_time, facts, self.warnings, margin=MARGIN).addStretch(1)
        side = QWidget()
        fill(side, card, self.fronts, stretch=self.fronts)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(GAP)
        grid.addWidget(column(self.activator, self.inhibitor), 0, 0)
        grid.addWidget(side, 0, 1)
        grid.setColumnStretch(0, 5)
        grid.setColumnStretch(1, 3)
        self.activator.frame_hovered.connect(self.inhibitor.set_cursor)
        self.inhibitor.frame_hovered.connect(self.activator.set_cursor)
        for view in self.activator, self.inhibitor:
            view.plot.hovered.connect(self._forget_cursor)

    def timed(self, simulation: Simulation) -> Simulation:
        """`simulation` with the threshold and the front that are entered."""
        return replace(simulation, threshold=self.threshold.value(), front=self.front.value() / 100)

    def set_timing(self, simulation: Simulation) -> None:
        self.threshold.set_value(simulation.threshold)
        self.front.set_value(round(100 * simulation.front, 10))

    def show_preview(self, preview: Preview) -> None:
        activator, duration = preview.fields[0], preview.parameters.duration
        self._draw(preview.parameters, preview.fields, duration)
        # Thinned frames would give a slightly different time, so none is quoted until the run has ended.
        for label in self.repolarisation_time, self.negative, self.time_step:
            label.setText("…")
        self.frames.setText(f"Up to {activator.times[-1]:g} s of {duration:g} s")
        self.warnings.clear()
        self._plot_fronts(preview.parameters, activator, duration, quoted=False)

    def show_simulation(self, simulation: Simulation) -> None:
        activator, parameters = simulation.activator, simulation.parameters
        self._draw(parameters, simulation.fields, None)
        end, negative = float(activator.times[-1]), simulation.first_negative_time
        time = self._plot_fronts(parameters, activator, end, quoted=True)
        never = "Not reached" if parameters.is_papers else "No lasting new front"
        never = never if activator.values[0].any() else "No old front to leave"
        self.repolarisation_time.setText(
            never if time is None else number(time, "s") if time else "Above γ from the start"
        )
        self.negative.setText("None" if negative is None else f"From {number(negative, 's')}")
        stopped = activator.n_frames < parameters.n_frames
        self.frames.setText(f"{activator.n_frames}, {'stopped at' if stopped else 'over'} {end:g} s")
        self.time_step.setText(f"{simulation.time_step:.3g} s")
        self.warnings.show_warning("\n".join(simulation.warnings))

    def _draw(self, parameters: Parameters, fields: list[Recording], until: float | None) -> None:
        self._fields, self._until, self._species = fields, until, parameters.model.fields
        if parameters.equations != self._equations:
            self._equations = parameters.equations
            self.second.set_options((each.title, place) for place, each in enumerate(self._species) if place)
            self.second.setVisible(len(fields) > 2)
            self.inhibitor.title.setVisible(len(fields) == 2)
            self.inhibitor.setVisible(len(fields) > 1)
        self._show_field(self.activator, 0)
        self._draw_second()

    def _draw_second(self) -> None:
        if place := self.second.value():
            self._show_field(self.inhibitor, place)

    def _show_field(self, view: HeatmapView, place: int) -> None:
        species = self._species[place]
        view.set_title(species.title)
        view.set_kymograph(self._fields[place], label="Level" if species.signed else "Concentration", until=self._until)

    def _plot_fronts(self, parameters: Parameters, activator: Recording, end: float, quoted: bool) -> float | None:
        found = repolarisation(activator, self.threshold.value(), self.front.value() / 100)
        chart, time = found.chart, time_of_run(parameters, found)
        guides = [guide for guide in chart.guides if guide.axis == "y"]
        guides += [time_guide(activator, time)] if quoted and time is not None else []
        guides += [Guide("Change", "x", change.time) for change in parameters.changes if change.time <= end]
        self.fronts.set_chart(
            replace(
                chart,
                title="Old and new front",
                x=replace(chart.x, limits=(0.0, end)),
                y=Axis("Mean concentration"),
                guides=tuple(guides),
                caption="",
            )
        )
        return time

    def _forget_cursor(self, point: object) -> None:
        if point is None:
            self.activator.set_cursor(None)
            self.inhibitor.set_cursor(None)
