"""The groups of a project: their means, how they differ, their averages, and the cells that were left out."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from meinhardt_gui.estimation.groups.plots import dot_charts, forest_charts
from meinhardt_gui.estimation.groups.tables import summary_sentences
from meinhardt_gui.formatting import number
from meinhardt_gui.gui.cells.channel_choice import ChannelChoice
from meinhardt_gui.gui.common.controls import Choice, Tabs, add_action, menu_button
from meinhardt_gui.gui.common.layout import GAP, fill, row
from meinhardt_gui.gui.common.notice import Notice
from meinhardt_gui.gui.common.overrides import qt_override
from meinhardt_gui.gui.common.text import PlainLabel, literal, tooltip
from meinhardt_gui.gui.groups.average_page import AveragePage
from meinhardt_gui.gui.groups.correlation_page import CorrelationPage
from meinhardt_gui.gui.groups.quantity_page import QuantityPage
from meinhardt_gui.gui.groups.sheet import Sheet
from meinhardt_gui.gui.session import Session
from meinhardt_gui.project.averaging import common_durations, cut_to_common_duration, equally_long, usable
from meinhardt_gui.project.channels import compare_channels
from meinhardt_gui.project.correlations import has_pairs
from meinhardt_gui.project.model import Project
from meinhardt_gui.project.observations import pooled_cells
from meinhardt_gui.project.summary import GroupAnalysis, analyse_groups

# While many estimates are landing, the plots follow at this pace and leave the window free in between.
REFRESH_MS = 1000


class GroupsView(QWidget):
    """Costs nothing while it is hidden."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: Project | None = None
        self._probe = ""
        self.analysis: GroupAnalysis | None = None
        self._pace = QTimer(self, singleShot=True)
        self._pace.timeout.connect(self.refresh)

        self.control = Choice(
            "Compare", "With a control, each other group is compared with it alone, which takes fewer tests."
        )
        self.control.setMinimumContentsLength(20)
        self.control.changed.connect(self._set_control)
        self.duration_button = menu_button("Duration", "Compare the cells over the same length of time.")
        menu = self.duration_button.menu()
        tip = "End every cell's frame range where the shortest ends, as the paper does. Undo takes this back."
        self.cut = add_action(menu, "Cut all cells to a common duration", tip, self._cut)
        self.uncut = add_action(
            menu, "Use the whole of every recording", "Clear every cell's frame range.", self._uncut
        )
        menu.aboutToShow.connect(self._describe_durations)
        self.simulate_button = menu_button("Simulate group", "See a group's cells beside simulations, and fit a model.")
        self.simulate_button.menu().aboutToShow.connect(self._list_groups)
        self.hint = Notice()

        self.diffusivity, self.others = Sheet("Diffusivity"), QuantityPage()
        self.average, self.cells = AveragePage(session), Sheet("Cells counted")
        self.channels, self.correlations = Sheet("Channels"), CorrelationPage(session)
        self.channel = ChannelChoice(session, of_project=True)
        self.tabs = Tabs("Views of the groups", "What to see of the groups.")
        for page, title, tip in (
            (self.diffusivity, "Diffusivity", "Each group's D, and how the groups differ."),
            (self.others, "Other quantities", "The time to repolarisation, or any other figure of the cells."),
            (self.channels, "Channels", "Two channels of the same cells, compared by a paired test."),
            (self.correlations, "Timing", "Which of two maps comes first, over all of a group's cells."),
            (self.average, "Average kymograph", "A group's stimulated cells, lined up and averaged."),
            (self.cells, "Cells counted", "How many cells each group has, and which give no D and why."),
        ):
            self.tabs.setTabToolTip(self.tabs.addTab(page, title), tooltip(tip))
        controls = row(
            PlainLabel("Compare"), self.control, self.channel, None, self.duration_button, self.simulate_button
        )
        fill(self, controls, self.hint, self.tabs, stretch=self.tabs).setContentsMargins(0, GAP, 0, 0)
        self.channel.follow()
        session.changed.connect(self._schedule)
        session.selection_changed.connect(self.refresh)
        session.replaced.connect(self._start_over)

    @qt_override
    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        project = self._session.project
        if (project, self._session.probe) == (self._shown, self._probe) or not self.isVisible():
            return
        self._shown, self._probe = project, self._session.probe
        self.analysis = analysis = analyse_groups(project, self._probe)
        self.tabs.setTabVisible(self.tabs.indexOf(self.channels), len(project.views) > len(project.cells))
        self.channels.set_account(compare_channels(project))
        self.tabs.setTabVisible(self.tabs.indexOf(self.correlations), any(map(has_pairs, project.cells)))
        self.correlations.refresh()
        self._show_controls(project, analysis)
        self._show_diffusivity(project, analysis)
        self.others.show_groups(analysis)
        self.cells.set_words([], [] if analysis.left_out.rows else ["Every cell has a diffusivity."])
        self.cells.set_charts([])
        self.cells.set_tables([table for table in (analysis.counts, analysis.left_out) if table.rows])
        left_out = f" ({len(analysis.left_out.rows)} left out)" if analysis.left_out.rows else ""
        self.tabs.setTabText(self.tabs.indexOf(self.cells), f"Cells counted{left_out}")
        self.average.refresh()

    def _start_over(self) -> None:
        self.tabs.setCurrentWidget(self.diffusivity)

    def _schedule(self) -> None:
        waiting, before = self._session.project.pending, self._shown
        filling_in = bool(waiting and before and len(waiting) <= len(before.pending))
        if not (filling_in and self._pace.isActive()):
            self._pace.start(REFRESH_MS if filling_in else 0)

    def _show_controls(self, project: Project, analysis: GroupAnalysis) -> None:
        options = [("every pair of groups", None), *((f"with {group}", group) for group in project.groups)]
        if [label for label, _ in options] != [self.control.itemText(index) for index in range(self.control.count())]:
            self.control.set_options(options)
        self.control.set_value(project.control if project.control in project.groups else None)
        self.control.setEnabled(len(project.groups) > 1)
        self.simulate_button.setEnabled(bool(analysis.diffusivity.summaries))
        if len(project.groups) > 1:
            self.hint.clear()
            return
        by_folder = len(project.grouped_by_folder().groups) > 1
        self.hint.show_info(
            "To compare conditions, select cells in the list and put them in two or more groups with the Group button.",
            ("Group by folder", self._group_by_folder) if by_folder else None,
        )

    def _show_diffusivity(self, project: Project, analysis: GroupAnalysis) -> None:
        measure = analysis.diffusivity
        details = list(summary_sentences(measure))
        if not details:
            details = ["No cell has an estimate yet." if project.pending else "No cell has a diffusivity."]
        self.diffusivity.set_words(analysis.conclusions, details, analysis.caveats, analysis.mechanism_sentences)
        pairs = zip(forest_charts(measure), dot_charts(measure), strict=True)
        self.diffusivity.set_charts([chart for pair in pairs for chart in pair])
        self.diffusivity.set_tables(analysis.diffusivity_tables)

    def _describe_durations(self) -> None:
        project = self._session.project
        durations = common_durations(project)
        shown = ", ".join(number(length, "s" if unit == "s" else "frames") for unit, length in durations.items())
        self.cut.setText("Cut all cells to a common duration" + (f" ({shown})" if shown else ""))
        self.cut.setEnabled(not equally_long(usable(project)))
        self.uncut.setEnabled(any(cell.settings.frames for cell in project.cells))

    def _list_groups(self) -> None:
        menu, project = self.simulate_button.menu(), self._session.project.of_probe(self._session.probe)
        menu.clear()
        for group, label in project.group_labels.items():
            ids = pooled_cells(project, group)
            simulate = partial(self._session.simulate_requested.emit, ids)
            add_action(menu, literal(label), "Set these cells beside simulations.", simulate).setEnabled(bool(ids))

    def _set_control(self, group: str | None) -> None:
        self._session.edit(self._session.project.with_control(group), "Choose control group")

    def _group_by_folder(self) -> None:
        self._session.edit(self._session.project.grouped_by_folder(), "Group by folder")

    def _cut(self) -> None:
        self._session.edit(cut_to_common_duration(self._session.project), "Cut to common duration")

    def _uncut(self) -> None:
        self._session.edit(self._session.project.with_settings(None, frames=None), "Use whole recordings")
