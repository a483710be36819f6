"""The way to everything that is not the live bench."""

from collections.abc import Callable
from functools import partial

from bench.text import Text
from tui.pages.calibration import calibration_menu
from tui.pages.doctor import DoctorPage
from tui.pages.faults import FaultsPage
from tui.pages.first_start import FirstStartPage
from tui.pages.importing import import_menu
from tui.pages.marking import MarkingMenu
from tui.pages.menu import Item, MenuPage
from tui.pages.page import Page
from tui.pages.runs import RunsPage
from tui.pages.settings import SettingsPage
from tui.pages.solver import solver_menu
from tui.pages.switch_off import switch_off_menu
from tui.pages.teacher import as_teacher
from tui.run_text import run_name
from tui.session import Session


class MainMenu(MenuPage):
    def __init__(self, session: Session, sections: Callable[[], Page]) -> None:
        def item(label: str, page: Callable[[Session], Page], detail: str) -> Item:
            return Item(label, lambda: self.replace(page(session)), detail)

        def guarded(label: str, page: Callable[[Session], Page], detail: str) -> Item:
            return Item(label, partial(as_teacher, self, item(label, page, detail).choose), detail)

        def lead() -> None:
            self.call(
                session.bench.open_guide, lambda guide: self.replace(FirstStartPage(session, guide))
            )

        items = [
            item(Text("Runs"), RunsPage, Text("Look at, export or continue a stored run.")),
            item(
                Text("Section"),
                lambda _: sections(),
                Text("Choose the section that the hoses are on."),
            ),
            # It says what Re a table's readings give, and can open an older run's export.
            guarded(
                Text("Import a table"),
                import_menu,
                Text("Evaluate readings from a spreadsheet on a USB stick."),
            ),
            guarded(
                Text("Problems"), solver_menu, Text("Solve a pipe-flow or hydrostatics problem.")
            ),
            guarded(Text("Calibration"), calibration_menu, Text("Zero or calibrate a sensor.")),
            item(
                Text("Check the kit"), DoctorPage, Text("Find out which part or wire is at fault.")
            ),
            guarded(Text("Marking"), MarkingMenu, MarkingMenu.ABOUT),
            guarded(Text("Settings"), SettingsPage, Text("Language, units, worksheet mode, date.")),
            Item(
                Text("First start"),
                partial(as_teacher, self, lead),
                Text("Choose the rig, check the wiring, and give the pipes' sizes."),
            ),
        ]
        if session.info.faults:
            items.append(guarded(Text("Fault exercises"), FaultsPage, FaultsPage.ABOUT))
        items.append(Item(Text("Quit"), partial(ask_to_quit, self), Text("Leave the program.")))
        if session.info.can_switch_off:
            detail = Text("Do this before you pull the plug.")
            items.append(item(Text("Switch off"), switch_off_menu, detail))
        super().__init__(session, Text("Menu"), items)


def ask_to_quit(page: Page) -> None:
    session, app = page.session, page.app
    run = session.open_run
    if run is None or run.setup.experiment is None:
        app.exit()
        return
    items = [
        Item(
            Text("Finish the run and quit"),
            lambda: question.call(session.bench.stop_run, lambda _: app.exit()),
        ),
        Item(Text("Quit, and continue the run later"), app.exit),
    ]
    intro = Text(
        "The run {run} is open. Its points are stored either way.", run=run_name(session, run)
    )
    question = MenuPage(session, Text("Quit"), items, intro)
    page.open(question)
