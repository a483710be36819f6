"""The bores and lengths of the sections, as a person has measured them."""

from collections.abc import Sequence
from functools import partial
from typing import cast

from bench.errors import InputError
from bench.presentation.first_start import (
    LABEL,
    Guide,
    is_surprising,
    sizes_to_measure,
    tolerance_of,
)
from bench.text import Text
from tui.pages.first_start.checklist import Checklist
from tui.pages.form import FormPage, Values
from tui.pages.menu import Item, MenuPage
from tui.pages.page import Page
from tui.session import Session
from tui.widgets.fields import Field

_SAVE = Text("Save the sizes")


class SectionsPage(Checklist):
    ABOUT = Text(
        "What you type is kept, also through a power cut, but holds only once it is saved. Runs "
        "that are stored keep the sizes that they were made with."
    )

    def __init__(self, session: Session, guide: Guide) -> None:
        super().__init__(session, Text("Bore and length"), guide)
        self.intro = Text("Open each section that your bench has. Esc then asks to save.")

    def lines(self) -> Sequence[tuple[Item, str]]:
        guide, lines = self.guide, []
        for name, sizes in guide.sizes.items():
            state = Text("done") if name in guide.measured else ""
            item = Item(_label(sizes), partial(self._measure, name))
            lines.append((item, Text("not saved") if name in guide.typed else state))
        about = Text("They go into the rig file, and the old file is kept.")
        return [*lines, (Item(_SAVE, self._save, about), "")]

    def action_back(self) -> None:
        if not self.guide.typed or self.session.lost:
            super().action_back()
            return

        def answer(keep: bool) -> None:
            question.action_back()
            self._save(keep)

        items = [
            Item(_SAVE, partial(answer, True)),
            Item(Text("Drop what I typed"), partial(answer, False)),
        ]
        question = MenuPage(self.session, self.heading, items)
        self.open(question)

    def _measure(self, name: str) -> None:
        self.open(SizesForm(self.session, name, self.guide.sizes[name]))

    def _save(self, keep: bool = True) -> None:
        session, before = self.session, self.session.info

        def saved(starts_again: bool) -> None:
            if starts_again:
                session.expect_another_rig(before)
            Page.action_back(self)

        self.call(partial(session.bench.use_sizes, keep), saved, redraws=False)


class SizesForm(FormPage):
    ABOUT = Text(
        "The bore is the inside diameter. The tolerance is the most that your measurement can be "
        "off. A number is in the unit beside it, unless you type another, as in 2 m."
    )

    def __init__(self, session: Session, name: str, sizes: Values) -> None:
        self._section, self._before, self._asked = name, sizes, set[object]()
        self._sizes, fields = sizes_to_measure(session.info.sections[name]), []
        for quantity in (q for size in self._sizes for q in (size, tolerance_of(size))):
            value = sizes.get(quantity.name)
            fields.append(Field.of(session, quantity, value, required=value is not None))
        label = _label(sizes)
        fields.append(Field(session, LABEL, Text("name"), session.text(label), required=True))
        super().__init__(session, label, fields, intro=Text("Type what you have measured."))

    def submit(self, values: Values) -> None:
        # What was only shown stays as it is: rounded or translated, it would count as a change.
        typed = {
            f.key: values[f.key] for f in self.fields if f.text and f.text != f.initial.strip()
        }
        for size in self._sizes:
            new = typed.get(size.name)
            if new is None or (size.name, new) in self._asked:
                continue
            if is_surprising(size, new, self._before[size.name]):
                self._asked.add((size.name, new))
                doubt = Text("That is far from what it was. Check the unit, or press Enter again.")
                raise InputError(doubt, size.name)
        send = partial(self.session.bench.type_sizes, self._section, typed)
        self.call(send, lambda _: self.action_back(), self.refuse)


def _label(sizes: Values) -> str:
    """Not `str` of it, which would no longer be translated."""
    return cast("str", sizes[LABEL])
