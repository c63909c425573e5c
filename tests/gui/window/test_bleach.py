from PySide6.QtWidgets import QLabel

from meinhardt_gui.gui.cells.markers import marked_values
from meinhardt_gui.writers import write_kymograph
from tests.estimation.recovery.test_recovery import gaussian_spot


def test_a_dropped_bleach_shows_its_figures_and_its_pulse_can_be_moved(window, drop, settle, tmp_path):
    write_kymograph(gaussian_spot(0.1, 0.01, frames=25), tmp_path / "spot.csv")
    drop(window, tmp_path / "spot.csv")
    page = window.cells.cell_page.content
    shown = " ".join(label.text() for label in page.card.findChildren(QLabel) if label.isVisible())
    assert all(words in shown for words in ("just before frame 9", "Exchange rate", "Immobile fraction", "Half-time"))
    assert not page.recording.stimulus_button.isEnabled()

    marker = page.recording.markers.settings["pulse_frame"]
    marker.setValue(10.2)
    marker.sigPositionChangeFinished.emit(marker)
    assert marked_values(window.session.current) == {"pulse_frame": 11}
    settle(window)
    assert window.session.current.estimate.measured("pulse_frame") == 11
    assert window.cells.settings.main_editors["pulse_frame"].widgets[0].value() == 11

    page.recording.markers.setting_dragged.emit("pulse_place", 0.05)
    settle(window)
    assert window.session.current.estimate.findings[0].code == "no-spot" and not page.diagnostics.choices.count()
    assert window.cells.settings.expert.header.text() == "Expert settings"
