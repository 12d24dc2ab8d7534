"""Holds the facts about a sheet's columns that the rules go by. It decides nothing."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from fdrepro.errors import InputError, choose, letters, located, quoted, warn
from fdrepro.parsing.data import names
from fdrepro.parsing.data.cells import as_seen, is_missing, is_quantity, number_in
from fdrepro.parsing.data.sheet import Sheet

CHOOSE = "choose x and y with `columns`, by name or by number"

# A dat file of fdrepro explains each column in such a comment. A swept key has no kind, metric or curve.
_DAT_COMMENT = re.compile(
    r"column \d+, (\w+): "
    r"(?:swept|1 is .*|(?P<kind>.+?) (?P<metric>\w+) of the curve ['\"](?P<curve>.*)['\"], model \w+)"
)


@dataclass(frozen=True)
class Request:
    """Holds what is known of a table beforehand: the panel's x axis, and the user's choice of columns."""

    x_key: str
    x_range: tuple[float, float]
    allows: Callable[[float], bool]  # says whether the key can have a value
    keys: Mapping[str, str]  # the scenario's keys, by their names and symbols as `letters` spells them
    columns: Sequence[str] | None = None  # x and then each y, by name or by number from 1
    errors: Sequence[str] | None = None  # a column for each y, or the one word "none"


class Column:
    def __init__(self, index: int, name: str, cells: list[str]) -> None:
        self.index, self.name, self.cells, self.words = index, name, cells, names.words_in(name)
        self.marks = names.error_words(self.words)  # the words that suggest an error
        self.subject = self.words - self.marks - names.FILLERS  # the words that say whose it would be
        self.settings = names.settings_in(name)

    def __str__(self) -> str:
        return self.name or f"column {self.index + 1}"

    @cached_property
    def values(self) -> list[float | None]:
        return list(map(number_in, self.cells))

    @cached_property
    def numbers(self) -> list[float]:
        return [number for number in self.values if number is not None]

    @cached_property
    def holds_words(self) -> bool:
        return not all(map(is_missing, self.cells)) and not any(map(is_quantity, self.cells))

    @property
    def is_whole(self) -> bool:
        return all(map(float.is_integer, self.numbers))

    @property
    def counts_the_rows(self) -> bool:
        return any(self.values == list(range(start, start + len(self.cells))) for start in (0, 1))

    def overlap(self, span: Sequence[float]) -> float:
        """Return the length that its range shares with that of `span`, over the length that the two cover."""
        own = self.numbers
        shared = min(max(own), max(span)) - max(min(own), min(span)) if own and span else 0
        return shared / (max(*own, *span) - min(*own, *span)) if shared > 0 else 0


class Table:
    x: Column  # the rules set this

    def __init__(self, sheet: Sheet, request: Request) -> None:
        self.sheet, self.request = sheet, request
        self.rows = [row for block in sheet.blocks for row in block.rows]
        titles = sheet.names or [""] * max(row.width for row in self.rows)
        self.columns = [Column(c, name, [row[c] for row in self.rows]) for c, name in enumerate(titles)]
        self.wants_no_bars = [name.lower() for name in request.errors or ()] == ["none"]
        with located(f"{self.rows[0].place}: error"):
            self.given_errors = [] if self.wants_no_bars else list(map(self._find, request.errors or ()))
        with located(f"{self.rows[0].place}: columns"):
            self.chosen = list(map(self._find, request.columns or ()))
        others = (column for column in self.columns if column not in self.given_errors)
        self.numeric = [column for column in others if any(column.cells) and not column.holds_words]
        comments = (_DAT_COMMENT.fullmatch(line.text) for line in sheet.blocks[0].heading)
        self.stated = {comment[1]: comment for comment in comments if comment}

    def key_named(self, name: str) -> str:
        """Return the scenario key that has this name or symbol, or else an empty text."""
        return self.request.keys.get(letters(names.without_unit(name)), "")

    def fit(self, column: Column) -> float:
        """Return how well a column's values suit the panel's axis, from 0 to 1."""
        return column.overlap(self.request.x_range) if all(map(self.request.allows, column.numbers)) else 0

    def warn(self, doubt: str) -> None:
        warn(f"{self.rows[0].place}: {doubt}")

    def _find(self, written: str) -> Column:
        written, titles = as_seen(written).strip(), self.sheet.names
        number = int(written) if re.fullmatch("[0-9]{1,9}", written) else 0
        # In a header of several lines, a cell of any line will do as a name.
        line = next(
            (line for line in (titles, *(() if number else self.sheet.header)) if written in line), []
        )
        found = {self.columns[index] for index, title in enumerate(line) if title == written}
        if len(found) > 1:
            raise InputError(f"several columns are named {quoted(written)}; give a number, counted from 1")
        found |= set(self.columns[number - 1 : number] if number else ())
        if len(found) > 1:
            raise InputError(f"{written} is both the name of a column and the number of another; rename it")
        if not found and (written.isdigit() or not titles):
            cause = "" if titles else "no line names the columns, so "
            raise InputError(f"{cause}give a number from 1 to {len(self.columns)}, not {quoted(written)}")
        return found.pop() if found else self._find(choose(written, titles, "column"))
