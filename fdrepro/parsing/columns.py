"""Decides which columns of a sheet are x, which are y, and which hold the errors of a y.

Unless the user chooses them, x is the first column of numbers and each other one is a y. A column of
row numbers, or one that only tells curves apart, may come before x. The panel's axis then shows which is x.
A column that is named like x starts a new set of columns, and one that is named as an error gives bars.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from fdrepro.errors import InputError, choose, located, quoted
from fdrepro.parsing.cells import UNIT, is_missing, is_number
from fdrepro.parsing.column_names import error_owners, further_xs, is_other_spread, is_surely_error
from fdrepro.parsing.sheet import Sheet

CHOOSE = "choose x and y with `columns`, by name or by number"

ROW_INDEX = re.compile(r"|index|idx|row|unnamed: 0", re.IGNORECASE)

# A column with one of these names may count the rows, or the runs of a long table.
_COUNTER = re.compile(rf"{ROW_INDEX.pattern}|#|id|no\.?|nr|run|trial|seed", re.IGNORECASE)


@dataclass(frozen=True)
class Request:
    """Holds what is known of a table beforehand: the panel's x axis, and the user's choice of columns."""

    x_key: str
    x_range: tuple[float, float]
    columns: Sequence[str] | None = None  # x and then each y, by name or by number from 1
    errors: Sequence[str] | None = None  # a column for each y, or the one word "none"
    keys: Collection[str] = ()  # the scenario's keys and their symbols, as `letters` spells them


@dataclass
class Columns:
    """Holds the indices of one x and of the ys that are drawn against it. `errors` maps a y to its error."""

    x: int
    ys: list[int] = field(default_factory=list)
    errors: dict[int, int] = field(default_factory=dict)

    @property
    def used(self) -> list[int]:
        return [self.x, *self.ys, *self.errors.values()]


def find_columns(sheet: Sheet, request: Request) -> list[Columns]:
    """Return the columns to draw, as one entry for each x that the sheet has."""
    with located(sheet.rows[0].place):
        with located("error"):
            wants_none = [name.lower() for name in request.errors or ()] == ["none"]
            given = [] if wants_none else [_column_index(sheet, name) for name in request.errors or ()]
        with located("columns"):
            chosen = [_column_index(sheet, name) for name in request.columns or ()]
        x, *others = chosen or _evident(sheet, request, given)
        # A chosen column is a y, unless it is plainly the error of another chosen one.
        owners = {
            column: owner
            for column, owner in error_owners(sheet, x).items()
            if column not in chosen or (owner in others and is_surely_error(sheet.names[column]))
        }
        drawn = [column for column in others if column not in owners and column not in given]
        if not drawn:
            raise InputError(f"no column is left for y; {CHOOSE}")
        found = _by_x(sheet, x, drawn)
        if not chosen:
            _refuse_doubtful(sheet, found)
        ys = [y for columns in found for y in columns.ys]
        if given and len(given) != len(ys):
            names = ", ".join(map(sheet.name, ys))
            raise InputError(f"error: needs one column for each y ({names}), not {len(given)}; {CHOOSE}")
        errors = (
            dict(zip(ys, given, strict=False)) if request.errors else _one_each(sheet, owners, ys, chosen)
        )
    for columns in found:
        columns.errors = {y: errors[y] for y in columns.ys if y in errors}
    return found


def _column_index(sheet: Sheet, written: str) -> int:
    """Return the index of the column that the user gives by name, or by number from 1."""
    written = written.strip()
    number = int(written) if re.fullmatch("[0-9]{1,9}", written) else 0
    # In a header of several lines, a cell of any line will do as a name.
    for names in (sheet.names, *(() if number else sheet.header)):
        if names.count(written) > 1:
            raise InputError(f"several columns are named {quoted(written)}; give a number, counted from 1")
        if written in names:
            if 1 <= number <= sheet.width and number != names.index(written) + 1:
                raise InputError(
                    f"{written} is both the name of a column and the number of another; rename it"
                )
            return names.index(written)
    if sheet.names and not written.isdigit():
        return _column_index(sheet, choose(written, sheet.names, "column"))
    if not 1 <= number <= sheet.width:
        no_names = "" if sheet.names else "no line names the columns, so "
        raise InputError(f"{no_names}give a number from 1 to {sheet.width}, not {quoted(written)}")
    return number - 1


def holds_words(cells: Sequence[str]) -> bool:
    """Say whether a column holds words, such as zf or 16QAM, and no number, not even one with a unit."""
    return not all(map(is_missing, cells)) and not any(map(_is_quantity, cells))


def _is_quantity(cell: str) -> bool:
    """Say whether a cell is a number, or starts as one does: with a sign, decimals, or digits and a unit."""
    rest = cell.lstrip("0123456789")
    has_unit = rest != cell and (UNIT.fullmatch(rest.strip()) or re.match(r" *(\u00b1|\+/?-)", rest))
    return is_number(cell) or bool(
        has_unit or re.match(r"[^\w\s'\"{\[]+[0-9]|[0-9]+[.,][0-9]+(?![0-9.])", cell)
    )


def _evident(sheet: Sheet, request: Request, errors: Sequence[int]) -> list[int]:
    """Return the column of x and then the other columns of numbers, where the sheet leaves no doubt."""
    filled = [column for column in range(sheet.width) if any(row[column] for row in sheet.rows)]
    numeric = [c for c in filled if c not in errors and not holds_words(sheet.cells(c))]
    if len(numeric) < 2:
        raise InputError(f"the table has no two columns of numbers; {CHOOSE}")
    if not sheet.names:
        lines = "".join(",".join(row.cells) + "\n" for row in sheet.rows) if sheet.separator == "," else ""
        if re.fullmatch(r"(-?[0-9]+,[0-9]+\n)+", lines) and re.search(",0[0-9]", lines):
            raise InputError("each line may be one number with a decimal comma; if not, add a header x,y")
        # Rows that each start with a name of their own are likely to be x and y lying on their side.
        are_named = filled[0] != numeric[0] and len(set(sheet.cells(filled[0]))) == len(sheet.rows)
        if len(numeric) > 2 or are_named:
            turn = "; if x and y are rows, save them as columns" * (are_named or len(sheet.rows) <= 2)
            raise InputError(f"{len(filled)} columns without a header are ambiguous; {CHOOSE}{turn}")
        return numeric
    by_key = [column for column in numeric if sheet.names[column].casefold() == request.x_key.casefold()]
    while len(numeric) > 2 and _numbers_the_rows(sheet, numeric, request):
        numeric = numeric[1:]
    # A y is seldom negative. If the axis is negative and the first column is not, x is the one that fits.
    is_opposed = len(numeric) > 2 and request.x_range[1] <= 0 < min(sheet.numbers(numeric[0]), default=0)
    on_axis = [column for column in numeric if is_opposed and _fit(sheet, column, request.x_range)]
    known = by_key or (on_axis if len(on_axis) == 1 else [])
    x = known[0] if known else _x_of_long_table(sheet, numeric, request)
    return [x, *(column for column in numeric if column != x)]


def _numbers_the_rows(sheet: Sheet, numeric: Sequence[int], request: Request) -> bool:
    """Say whether the first column of numbers only counts the rows, as the index of pandas or R does."""
    name, cells = sheet.names[numeric[0]], sheet.cells(numeric[0])
    if not all(map(str.isdecimal, cells)):
        return False
    another_fits = any(_fit(sheet, column, request.x_range) for column in numeric[1:-1])
    if not _COUNTER.fullmatch(name):
        counts = cells in ([str(count + start) for count in range(len(cells))] for start in (0, 1))
        return counts and another_fits and not _fit(sheet, numeric[0], request.x_range)
    if request.x_key in sheet.names or not _fit(sheet, numeric[0], request.x_range):
        return True
    if not another_fits:
        return False
    if name or cells == [str(count) for count in range(len(cells))]:
        return True
    raise InputError(f"the first column has no name, and may be x or the number of the row; {CHOOSE}")


def _x_of_long_table(sheet: Sheet, numeric: Sequence[int], request: Request) -> int:
    """Return the first column, unless it repeats its values and another fits the panel's axis better.

    A table over two swept keys looks the same whichever of them is x, so only the axis can tell.
    """

    def repeats(*columns: int) -> bool:
        return 4 * len({tuple(row[c] for c in columns) for row in sheet.rows}) <= 3 * len(sheet.rows)

    first, inner = numeric[0], numeric[1:-1]  # the last column is left for y
    words = [c for c in range(sheet.width) if holds_words(sheet.cells(c)) and repeats(c)]
    if not inner or not repeats(first, *words):
        return first
    candidates = [first, *filter(repeats, inner)]
    # Where each value of the first column heads a run of rows, the curves may each have their own x.
    if len(list(groupby(sheet.cells(first)))) == len(set(sheet.cells(first))):
        candidates += [column for column in inner if column not in candidates][:1]
    fits = {column: _fit(sheet, column, request.x_range) for column in candidates}
    sizes = {column: len(set(sheet.cells(column))) for column in candidates}
    best = max(candidates, key=lambda column: (sheet.names[column].lower() == "x", fits[column]))
    # The best must fit twice as well as each other, and have as many values as any that fits at all.
    rivals = [
        c
        for c in candidates
        if c != best and (2 * fits[c] >= fits[best] or (fits[c] and sizes[c] > sizes[best]))
    ]
    if rivals and sheet.names[best].lower() != "x":
        names = " or ".join(sheet.name(column) for column in sorted([best, *rivals])[:5])
        raise InputError(f"the first column repeats its values, so x may be {names}; {CHOOSE}")
    return best


def _fit(sheet: Sheet, column: int, span: tuple[float, float]) -> float:
    """Return the length that a column's range shares with `span`, over the length that the two cover."""
    numbers = sheet.numbers(column)
    if not numbers:
        return 0
    shared = min(max(numbers), span[1]) - max(min(numbers), span[0])
    return shared / (max(*numbers, span[1]) - min(*numbers, span[0])) if shared > 0 else 0


def _one_each(
    sheet: Sheet, owners: dict[int, int], ys: Sequence[int], chosen: Sequence[int]
) -> dict[int, int]:
    """Map each y to its error column. A y with two is refused, unless the user chose it and neither error."""
    errors = {}
    for y in ys:
        own = [column for column, owner in owners.items() if owner == y]
        own = [column for column in own if column in chosen] or own
        if len(own) == 1:
            errors[y] = own[0]
        elif own and (not chosen or own[0] in chosen):
            names = " or ".join(map(sheet.name, own[:3]))
            raise InputError(
                f"the error of {sheet.name(y)} may be {names}; choose one for each y with `error`, or none"
            )
    return errors


def _by_x(sheet: Sheet, x: int, others: Sequence[int]) -> list[Columns]:
    """Give each y to the last x before it."""
    starts = further_xs([sheet.names[column] for column in (x, *others)]) if sheet.names else set()
    found = [Columns(x)]
    for place, column in enumerate(others, 1):
        if place in starts:
            found.append(Columns(column))
        else:
            found[-1].ys.append(column)
    return found


def _refuse_doubtful(sheet: Sheet, found: Sequence[Columns]) -> None:
    """Refuse a y that has no name of its own, that is a spread, or that looks like another x."""
    ys = [y for columns in found for y in columns.ys]
    names = [sheet.names[y].casefold() for y in ys] if sheet.names else []
    for name in map(sheet.name, ys[1:]):
        if is_other_spread(name):
            raise InputError(f"{quoted(name)} is neither a curve nor half the length of a bar; {CHOOSE}")
    is_doubtful = "x" in names
    if len(ys) > 1:
        is_doubtful |= any(re.fullmatch(r"x[\W_]*[0-9]*|x[\W_].*|", name) for name in names)
    for columns in found:
        is_doubtful |= len({sheet.name(y).casefold() for y in columns.ys}) < len(columns.ys)
    if len(ys) > 1 and sheet.set_names is None and (xs := sheet.numbers(found[0].x)):
        # Another x runs over the range of the first, while the true ys lie outside it. A y is seldom
        # negative, so over a negative range any overlap is suspect.
        fits = [_fit(sheet, y, (min(xs), max(xs))) for y in ys]
        is_doubtful |= max(xs) <= 0 and max(fits) > min(fits) == 0
        if len(found) + len(ys) >= 4:
            is_doubtful |= max(fits) > 0.5 and fits[-1] == 0 and 2 * fits.count(0) >= len(fits)
            is_doubtful |= len(xs) > 1 and any(sheet.numbers(y) == xs for y in ys[1:-1])
    if is_doubtful:
        advice = f"{CHOOSE}, and give the file once for each x"
        raise InputError(f"it is ambiguous which of {quoted(sheet.names)} is x; {advice}")
