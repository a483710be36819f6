"""Widgets that draw their own rows, since Textual's way with text is too slow for a Pi."""

from collections.abc import Callable

from rich.segment import Segment
from rich.style import Style
from rich.text import Text as Styled
from textual.geometry import Region, Size
from textual.strip import Strip
from textual.widget import Widget

from tui.drawing.canvas import Canvas
from tui.widgets.wrapping import on_paper, wrapped


class OwnRows(Widget):
    """Textual works out a widget's size and style anew each time, so they are asked for once."""

    ALLOW_SELECT = False
    _room, _paper = Size(), Style()

    def render_lines(self, crop: Region) -> list[Strip]:
        self._room, self._paper = self.size, self.rich_style
        return super().render_lines(crop)


class Drawn(OwnRows):
    """Fills the room that it is given. `draw` gets the width and the height."""

    def __init__(self, draw: Callable[[int, int], Canvas], id: str) -> None:
        super().__init__(id=id)
        self._draw = draw
        self._rows: list[list[tuple[str, str]]] = []
        self._drawn_at = Size()

    def redraw(self) -> None:
        """Only the rows that changed go to the terminal."""
        if self.display and (size := self.size) and size == self._drawn_at:
            before = self._rows
            self._draw_rows()
            changed = [y for y, row in enumerate(self._rows) if row != before[y]]
            if changed:
                self.refresh(*(Region(0, y, size.width, 1) for y in changed))
        else:
            self._drawn_at = Size()
            self.refresh()

    def render_line(self, y: int) -> Strip:
        if self._room != self._drawn_at:
            self._draw_rows()
        row, paper = self._rows[y] if y < len(self._rows) else (), self._paper
        return Strip(
            [Segment(text, paper + Style.parse(style)) for text, style in row], self._room.width
        )

    def _draw_rows(self) -> None:
        self._drawn_at = self.size
        canvas = self._draw(*self._drawn_at)
        self._rows = [canvas.row(y) for y in range(canvas.height)]


class Lines(OwnRows):
    """Text that costs nothing while it is unchanged. Empty, it takes no room, or `keeps_a_row`."""

    def __init__(
        self, id: str | None = None, classes: str | None = None, keeps_a_row: bool = False
    ) -> None:
        super().__init__(id=id, classes=classes)
        self._keeps_a_row, self._shown = keeps_a_row, Styled()
        self._width = 0
        self._rows: list[list[Segment]] = []
        self.display = keeps_a_row

    def show(self, text: Styled | str) -> None:
        styled = Styled(text) if isinstance(text, str) else text
        if styled == self._shown and styled.style == self._shown.style:
            return
        self._shown, height = styled, len(self._rows)
        if not self._keeps_a_row and self.display != bool(styled):
            self.display = bool(styled)
        self._rows = wrapped(styled, self._width) if self._width else []
        # Laying the screen out again is slow, and only needed when the height changes.
        self.refresh(layout=len(self._rows) != height)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return len(self._rows_at(width))

    def render_line(self, y: int) -> Strip:
        rows = self._rows_at(self._room.width)
        return on_paper(rows[y] if y < len(rows) else [], self._paper, self._room.width)

    def _rows_at(self, width: int) -> list[list[Segment]]:
        if width != self._width:
            self._width, self._rows = width, wrapped(self._shown, width)
        return self._rows
