"""How the selected cells are analysed: the method in view, and the expert settings folded away."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QWidget

from meinhardt_gui.errors import MeinhardtError
from meinhardt_gui.estimation.settings import EstimateSettings, Method
from meinhardt_gui.formatting import counted
from meinhardt_gui.gui.common import dialogs
from meinhardt_gui.gui.common.controls import Choice, button
from meinhardt_gui.gui.common.fields import NumberField
from meinhardt_gui.gui.common.layout import FoldingSection, Form, fill
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.model import Cell

METHOD_TIPS = {
    Method.NOISE_AWARE: "Recommended for microscope recordings. Allows for camera noise, blur and the frame rate.",
    Method.AUGMENTED_MLE: "The paper's method, for repeating published work. Camera noise and slow frames mislead it.",
    Method.SPECTRAL: "The paper's second method, which uses waves around the whole cell. It assumes no camera noise.",
}
DELTA_TIP = (
    "For the paper's methods, how far each local measurement reaches to either side; left empty, each column "
    "is one measurement. For the noise-aware method, the finest detail that may be used."
)
BAND_TIP = "The band's {} pattern, in waves around the cell. Leave it empty to have the band chosen from the data."
FROM_FILE = object()
SMALLEST_BAND = 2


def _differ(cells: Iterable[Cell]) -> bool:
    """Whether the cells' settings differ in more than what only means something in one recording."""
    return len({replace(settings, frames=None, front=None) for settings in {cell.settings for cell in cells}}) > 1


class SettingsForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: object = None
        self.method = Choice(
            "Method",
            "How the diffusivity is worked out. Keep Noise-aware unless you are repeating published work.",
            [(_method_name(method), method, METHOD_TIPS[method]) for method in Method],
        )
        self.delta = NumberField("Scale δ", DELTA_TIP, positive=True, maximum=1e9, empty="automatic")
        self.kernel = Choice(
            "Kernel", "The shape of the window through which each measurement sees the cortex. Set δ first."
        )
        self.points = _count("Measurements M", "How many local measurements are spread around the cell.")
        self.fewest_waves = _count("Coarsest mode", BAND_TIP.format("coarsest"))
        self.most_waves = _count("Finest mode", BAND_TIP.format("finest"))
        self.level = NumberField(
            "Confidence", "How often the interval should hold the true value.", unit="%", minimum=1, maximum=99.9999
        )
        self.threshold = NumberField(
            "Threshold γ",
            "The cell has repolarised once the new front is this many times as bright as the old one was at first.",
            positive=True,
            maximum=1e6,
        )
        self.front = NumberField(
            "New front",
            "Where on the outline the new front forms, for the time to repolarisation. Drag it on the kymograph, "
            "or leave it empty for the side opposite the first frame's brightest place.",
            minimum=0,
            empty="automatic",
        )
        self.reset_button = button("Back to defaults", "Undo all changes to the expert settings.", self._reset)
        self.all_button = button(
            "Use for all cells",
            "Analyse every cell, and cells added later, with these settings. Each keeps its own frames and front.",
            self._use_for_all,
        )
        self.notice, self.mixed = Notice(closable=True), Notice()
        self._lay_out()
        self.method.changed.connect(self._choose_method)
        self.delta.changed.connect(lambda value: self._change("δ", delta=value))
        self.kernel.changed.connect(self._choose_kernel)
        self.points.changed.connect(lambda value: self._change("M", points=value))
        self.fewest_waves.changed.connect(lambda value: self._choose_band(value, None))
        self.most_waves.changed.connect(lambda value: self._choose_band(None, value))
        self.level.changed.connect(lambda value: self._change("confidence level", level=round(value / 100, 9)))
        self.threshold.changed.connect(lambda value: self._change("γ", threshold=value))
        self.front.changed.connect(self._choose_front)
        session.changed.connect(self._follow)
        session.selection_changed.connect(self._follow)
        self._follow()

    def _lay_out(self) -> None:
        basic, self._form = Form(), Form()
        basic.add("Method", self.method)
        for field in (
            *(self.delta, self.kernel, self.points, self.fewest_waves, self.most_waves),
            *(self.level, self.threshold, self.front),
        ):
            self._form.add(field.accessibleName(), field)
        self._form.add_wide(self.reset_button)
        self.expert = FoldingSection("Expert settings", self._form, "Settings that most recordings do not need.")
        fill(self, basic, self.mixed, self.all_button, self.notice, self.expert)

    def _follow(self) -> None:
        cell, project = self._session.current, self._session.project
        if cell is None:
            return
        self.all_button.setVisible(_differ(project.cells))
        mixed = _differ(self._session.selected)
        self.mixed.show_info(
            f"These cells differ in their settings. Those of “{cell.name}” are shown." if mixed else ""
        )
        # Estimates land all the time, and must not wipe a number that is being typed.
        shown = (cell.id, cell.settings, cell.recording)
        if shown != self._shown:
            self._shown = shown
            self.notice.clear()
            self._show()

    def _show(self) -> None:
        cell = self._session.current
        if cell is None:
            return
        settings, recording = cell.settings, cell.recording
        self.method.set_value(settings.method)
        self.delta.set_value(settings.delta)
        self.points.set_value(settings.points)
        self.fewest_waves.set_value(settings.modes and settings.modes[0])
        self.most_waves.set_value(settings.modes and settings.modes[1])
        self.level.set_value(100 * settings.level)
        self.threshold.set_value(settings.threshold)
        self.front.set_value(None if settings.front is None else float(f"{settings.front * recording.length:.4g}"))
        self.front.set_range(0, recording.length)
        for field in self.delta, self.front:
            field.set_unit("µm" if recording.contour_length else "pos.")
        papers = settings.method is not Method.NOISE_AWARE
        self.delta.set_empty_text("each column" if papers else "automatic")
        if papers:
            self._list_kernels(settings)
        self.kernel.setEnabled(settings.delta is not None)
        for paper_field in self.kernel, self.points:
            self._form.set_shown(paper_field, papers)
        for field in self.fewest_waves, self.most_waves:
            self._form.set_shown(field, settings.method is not Method.AUGMENTED_MLE)
        changed = replace(settings, frames=None) != EstimateSettings(method=settings.method)
        self.reset_button.setEnabled(changed)
        self.expert.header.setText("Expert settings (changed)" if changed else "Expert settings")

    def _list_kernels(self, settings: EstimateSettings) -> None:
        from meinhardt_gui.estimation.paper.kernels import KERNELS

        options: list[tuple[str, object]] = [(name.capitalize(), (name, None)) for name in KERNELS]
        if settings.kernel_table is not None:
            options.append((settings.kernel, (settings.kernel, settings.kernel_table)))
        self.kernel.set_options([*options, ("From a file…", FROM_FILE)])
        self.kernel.set_value((settings.kernel, settings.kernel_table))

    def _change(self, what: str, **changes: Any) -> None:
        session = self._session
        # With every cell selected, the choice also holds for the cells that are added later.
        ids = None if len(session.selection) == len(session.project.cells) else session.selection
        session.edit(session.project.with_settings(ids, **changes), f"Change {what}")

    def _choose_method(self, method: Method) -> None:
        self._change("method", method=method)
        if method is not Method.NOISE_AWARE:
            self.expert.set_expanded(True)

    def _choose_kernel(self, choice: Any) -> None:
        from meinhardt_gui.estimation.paper.kernel_file import read_kernel_table

        if choice is not FROM_FILE:
            self._change("kernel", kernel=choice[0], kernel_table=choice[1])
            return
        self._show()
        path = dialogs.open_file(self, "Open a table of x and K(x)", "Tables (*.csv *.tsv *.txt);;All files (*)")
        if path is not None:
            try:
                self._change("kernel", kernel=path.name, kernel_table=read_kernel_table(path))
            except MeinhardtError as error:
                self.notice.show_error(str(error))

    def _choose_band(self, fewest: int | None, most: int | None) -> None:
        """Set the end that was typed. The other stays as it is, or as the method chose it, if it can."""
        cell = self._session.current
        if cell is None or (fewest is None and most is None):
            self._change("band", modes=None)
            return
        chosen = [cell.estimate.quantity(key) if cell.estimate else None for key in ("first_mode", "last_mode")]
        fallback = (1, cell.recording.n_positions // 4)
        low, high = cell.settings.modes or (
            round(end.value) if end and end.value else default for end, default in zip(chosen, fallback, strict=True)
        )
        if fewest is not None:
            band = fewest, max(high, fewest + SMALLEST_BAND)
        else:
            high = max(most or 0, 1 + SMALLEST_BAND)
            band = min(low, high - SMALLEST_BAND), high
        self._change("band", modes=band)
        self._show()

    def _choose_front(self, position: float | None) -> None:
        if cell := self._session.current:
            front = None if position is None else position / cell.recording.length
            self._session.edit(self._session.project.with_settings([cell.id], front=front), "Move front")

    def _reset(self) -> None:
        defaults = {name: value for name, value in vars(EstimateSettings()).items() if name not in ("method", "frames")}
        self._change("expert settings", **defaults)

    def _use_for_all(self) -> None:
        if cell := self._session.current:
            project = self._session.project.with_settings_for_all(cell.settings)
            self._session.edit(project, "Use settings for all cells")
            self._session.announced.emit(f"These settings now apply to all {counted(len(project.cells), 'cell')}.")


def _method_name(method: Method) -> str:
    return method.label if method is Method.NOISE_AWARE else f"{method.label} (paper)"


def _count(name: str, tip: str) -> NumberField:
    return NumberField(name, tip, integer=True, minimum=1, maximum=100_000, empty="automatic")
