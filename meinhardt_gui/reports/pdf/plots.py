"""Charts drawn by matplotlib straight onto a reportlab page, so that lines stay sharp and labels can be searched."""

from typing import Any

from matplotlib.backend_bases import FigureCanvasBase, RendererBase
from matplotlib.path import Path
from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.platypus import Flowable

from meinhardt_gui.charts import Chart
from meinhardt_gui.progress import Monitor
from meinhardt_gui.reports.drawing import drawn
from meinhardt_gui.reports.pdf import lettering

POINTS_AN_INCH = 72
_PICTURE_RESOLUTION = 200
_CAPS = {"butt": 0, "round": 1, "projecting": 2}


class Plot(Flowable):
    """A chart that is `width` by `height` points. It is drawn only when its page is, and then forgotten."""

    def __init__(self, chart: Chart, width: float, height: float, monitor: Monitor) -> None:
        super().__init__()
        self.chart, self.width, self.height, self._monitor = chart, width, height, monitor

    def draw(self) -> None:
        self._monitor.check()
        with drawn(self.chart, (self.width / POINTS_AN_INCH, self.height / POINTS_AN_INCH), titled=False) as figure:
            figure.set_dpi(POINTS_AN_INCH)
            renderer = _Renderer(self.canv, self.width, self.height)
            _Surface(figure, renderer)
            figure.patch.set_visible(False)
            figure.draw(renderer)


class _Surface(FigureCanvasBase):
    """Lets matplotlib's layout measure text with the renderer that will draw it."""

    def __init__(self, figure: Any, renderer: RendererBase) -> None:
        super().__init__(figure)
        self._renderer = renderer

    def get_renderer(self) -> RendererBase:
        return self._renderer


class _Renderer(RendererBase):
    """The few drawing steps that matplotlib asks of a back end, in points from the bottom left corner."""

    def __init__(self, page: Any, width: float, height: float) -> None:
        super().__init__()
        self._page, self._size = page, (width, height)

    def flipy(self) -> bool:
        return False

    def get_canvas_width_height(self) -> tuple[float, float]:
        return self._size

    def get_image_magnification(self) -> float:
        return _PICTURE_RESOLUTION / POINTS_AN_INCH

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return lettering.width(s, size, prop.get_weight() == "bold"), 0.97 * size, 0.21 * size

    def draw_text(
        self, gc: Any, x: float, y: float, s: str, prop: Any, angle: float, ismath: Any = False, mtext: Any = None
    ) -> None:
        self._page.saveState()
        self._page.translate(x, y)
        self._page.rotate(angle)
        self._page.setFillColorRGB(*gc.get_rgb()[:3])
        line = self._page.beginText()
        for font, piece in lettering.runs(s, prop.get_weight() == "bold"):
            line.setFont(font, prop.get_size_in_points())
            line.textOut(piece)
        self._page.drawText(line)
        self._page.restoreState()

    def draw_image(self, gc: Any, x: float, y: float, im: Any, transform: Any = None) -> None:
        scale = self.get_image_magnification()
        picture = ImageReader(Image.fromarray(im[::-1]).convert("RGB"))
        self._start(gc)
        self._page.drawImage(picture, x, y, im.shape[1] / scale, im.shape[0] / scale)
        self._page.restoreState()

    def draw_path(self, gc: Any, path: Any, transform: Any, rgbFace: Any = None) -> None:
        outline = self._page.beginPath()
        last = None
        for points, code in path.iter_segments(transform, simplify=rgbFace is None and path.should_simplify):
            if code == Path.CLOSEPOLY:
                outline.close()
            elif code == Path.MOVETO:
                outline.moveTo(*points)
            elif code == Path.CURVE4:
                outline.curveTo(*points)
            else:
                outline.lineTo(*points[-2:])
            last = code
        stroked = gc.get_linewidth() > 0 and gc.get_rgb()[3] > 0
        if last is None or not (stroked or rgbFace is not None):
            return
        self._start(gc)
        if rgbFace is not None:
            opacity = gc.get_alpha() if gc.get_forced_alpha() or len(rgbFace) < 4 else rgbFace[3]
            self._page.setFillColorRGB(*rgbFace[:3], alpha=opacity)
        if stroked:
            self._page.setStrokeColorRGB(*gc.get_rgb())
            self._page.setLineWidth(gc.get_linewidth())
            self._page.setLineCap(_CAPS[gc.get_capstyle()])
            self._page.setLineJoin(1)
            offset, dashes = gc.get_dashes()
            if dashes:
                self._page.setDash(list(dashes), offset or 0)
        self._page.drawPath(outline, stroke=int(stroked), fill=int(rgbFace is not None))
        self._page.restoreState()

    def _start(self, gc: Any) -> None:
        self._page.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            window = self._page.beginPath()
            window.rect(*box.bounds)
            self._page.clipPath(window, stroke=0, fill=0)
