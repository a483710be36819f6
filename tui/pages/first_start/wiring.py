"""The wires to make, and their check."""

from collections.abc import Iterable, Iterator

from rich.text import Text as Styled

from bench.presentation.first_start import Wire, Wiring
from bench.text import Text
from tui.pages.doctor import DoctorPage, DoctorReportPage
from tui.pages.menu import Item, MenuPage
from tui.pages.reading import ReadingPage, heading, pairs
from tui.pages.switch_off import switch_off_menu
from tui.palette import MUTED, WARNING
from tui.session import Session
from tui.widgets.scroller import Passage

POWER_OFF_FIRST = Text("Switch off and pull the plug before you touch a wire.")


def wiring_menu(session: Session) -> MenuPage:
    def show() -> None:
        menu.call(session.bench.wiring, lambda wiring: menu.open(WiringPage(session, wiring)))

    items = [
        Item(Text("Show the wiring"), show, Text("Take a photo of it, to wire from.")),
        Item(
            Text("Check the kit"),
            lambda: menu.open(DoctorPage(session, session.bench.check_wiring)),
            Text("With the pump off. The step is done when nothing fails."),
        ),
        Item(
            Text("Write a report"),
            lambda: menu.open(DoctorReportPage(session)),
            DoctorReportPage.ABOUT,
        ),
    ]
    if session.info.can_switch_off:
        comes_back = Text("At the next start, the bench comes back to these steps.")
        items.append(
            Item(Text("Switch off"), lambda: menu.open(switch_off_menu(session)), comes_back)
        )
    menu = MenuPage(session, Text("Wiring"), items, POWER_OFF_FIRST)
    return menu


class WiringPage(ReadingPage):
    ABOUT = POWER_OFF_FIRST

    def __init__(self, session: Session, wiring: Wiring) -> None:
        super().__init__(session, Text("Wiring"))
        self._wiring = wiring

    def content(self) -> Iterable[Passage]:
        return wiring_passages(self.session, self._wiring, self.app.size.width - 4, first=True)


def wiring_passages(
    session: Session, wiring: Wiring, width: int, first: bool = False
) -> Iterator[Passage]:
    text = session.text
    yield heading(session, Text("The Pi's pins"), first)
    yield pairs(session, ((f"{pin:2} {name}", use) for pin, name, use in wiring.pins))
    yield heading(session, Text("Wires"))
    legend = Text(
        "[22k] is a resistor. All parts share GND. A Pi's pin takes 3.3 V at most, and some "
        "inputs need a diode that is not drawn: see Levels in build.md."
    )
    yield Styled(f"{text(legend)}\n", WARNING)
    starts = [len(text(each.start)) for each in wiring.wires if isinstance(each, Wire)]
    for wire in wiring.wires:
        if isinstance(wire, str):
            yield Styled(text(wire).strip(), "bold")
            continue
        top, *others = map(text, wire.drawn(max(starts), text))
        note = text(wire.note)
        is_beside = len(top) + 3 + len(note) <= width
        yield Styled.assemble(top, (f"   {note}" * is_beside, MUTED))
        yield from map(Styled, others)
        if note and not is_beside:
            yield Styled(note.rjust(width - 1), MUTED)
