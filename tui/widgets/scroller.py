"""Long text that scrolls. Only as much of it is worked out as has come into view."""

from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from rich.segment import Segment
from rich.style import Style
from rich.table import Table
from rich.text import Text as Styled
from textual.strip import Strip

from tui.palette import WATER
from tui.widgets.drawn import OwnRows
from tui.widgets.wrapping import CONSOLE, Pairs, Rows, on_paper, wrapped

Passage = Styled | Pairs | Table
_ARROW = Style.parse(f"bold {WATER}")


class Scroller(OwnRows):
    """▲ and ▼ at its edge say that there is more."""

    def __init__(self, content: Callable[[], Iterable[Passage]]) -> None:
        super().__init__()
        self._content, self._first, self._width = content, 0, 0
        self._rows: Rows = []
        self._rest: Iterator[list[Segment]] = iter(())

    def rewrite(self) -> None:
        self._width = 0
        self.refresh()

    def move(self, by: int) -> None:
        width, height = self.size
        last = len(self._rows_up_to(max(self._first + by, 0) + height, width)) - height
        self._first = max(min(self._first + by, last), 0)
        self.refresh()

    def on_mouse_scroll_down(self) -> None:
        self.move(2)

    def on_mouse_scroll_up(self) -> None:
        self.move(-2)

    def render_line(self, y: int) -> Strip:
        width, height = self._room
        rows = self._rows_up_to(self._first + height + 1, width)
        first = self._first = max(min(self._first, len(rows) - height), 0)
        row = rows[first + y] if first + y < len(rows) else []
        is_last = y == height - 1 and len(rows) > first + height
        arrow = "▼" if is_last else "▲" if first and not y else ""
        row = [*Segment.adjust_line_length(row, width - 1), Segment(arrow, _ARROW)]
        return on_paper(row, self._paper, width)

    def _rows_up_to(self, count: int, width: int) -> Rows:
        if self._width != width:
            self._width, self._rows = width, []
            self._rest = _rows_of(self._content(), self._width - 2)
        self._rows += islice(self._rest, max(count - len(self._rows), 0))
        return self._rows


def _rows_of(passages: Iterable[Passage], width: int) -> Iterator[list[Segment]]:
    for passage in passages:
        if isinstance(passage, Pairs):
            yield from passage.rows(width)
        elif isinstance(passage, Styled):
            yield from wrapped(passage, width)
        else:
            yield from CONSOLE.render_lines(passage, CONSOLE.options.update_width(width))
