"""Answers the questions that the rules ask about a column, with the thresholds that these need."""

import re
from collections.abc import Collection
from itertools import groupby

from fdrepro.parsing.data import names
from fdrepro.parsing.data.table import Column, Table

SMALL_SHARE = 1 / 3  # an error is seldom a larger share of its y, and a rival scheme seldom a smaller one
DISTINCT_SHARE = 3 / 4  # a swept key in a long table has no larger share of distinct values
CLEAR_LEAD = 2  # a column must fit the axis this many times better than any other to be taken for x
SAME_RANGE = 1 / 2  # two columns whose ranges overlap by more than this may both be x

_SUFFIX = r"_[^_]+$| \w$"  # as in "si_first" and "SI A"


def after_row_numbers(table: Table) -> list[Column]:
    """Return the columns of numbers without a leading counter. An index that alone fits the axis is none."""
    columns = table.numeric
    while len(columns) > 2 and names.ROW_NUMBERS.fullmatch((first := columns[0]).name):
        is_counter = first.is_whole and min(first.numbers, default=0) >= 0
        if table.fit(first):
            is_counter &= any(map(table.fit, columns[1:-1])) and (first.name != "" or first.cells[0] == "0")
        if not is_counter or not (first.name or first.counts_the_rows):
            break
        columns = columns[1:]
    return columns


def rivals_for_x(table: Table, first: Column, others: list[Column]) -> list[Column]:
    """Return the columns that may be x in place of the first. In a plain table there are none."""

    def repeats(*columns: Column) -> bool:
        return len(set(zip(*(c.cells for c in columns), strict=True))) <= DISTINCT_SHARE * len(first.cells)

    found = []
    if repeats(first, *(column for column in table.columns if column.holds_words and repeats(column))):
        # A table over two swept keys looks the same whichever of them is x. Its last column is a y.
        is_outer_loop = len(list(groupby(first.cells))) == len(set(first.cells))
        found = [c for c in others[:-1] if repeats(c) or (c is others[0] and is_outer_loop)]
    elif not first.name and all(map(str.isdecimal, first.cells)):  # it may be the index of a DataFrame
        found = [c for c in others[:1] if c.is_whole]
    is_possible = any(map(table.request.allows, first.numbers))
    return list(filter(table.fit, found)) or ([] if is_possible else list(filter(table.fit, others)))


def is_named_like_x(table: Table, column: Column) -> bool:
    """Say whether the same words set this column and x apart from the columns after them."""

    def stem(x: Column, suffix: str) -> set[str]:
        y = next((other for other in table.numeric if other.index > x.index), x)
        return names.words_in(re.sub(suffix, "", names.without_unit(x.name))) - y.words

    suffixes = [r"\d+$", _SUFFIX] if re.search(_SUFFIX, names.without_unit(table.x.name)) else [r"\d+$"]
    return "=" not in column.name and any(
        set() != stem(table.x, end) == stem(column, end) for end in suffixes
    )


def has_values_like_x(table: Table, column: Column) -> bool:
    """Say whether a column that a y follows runs over the range of x, and shows one more sign of an x."""
    x, place = table.x, table.numeric.index(column)
    if column.index < x.index or column is table.numeric[-1] or column.overlap(x.numbers) <= SAME_RANGE:
        return False
    is_alone = not any(table.numeric[neighbour].overlap(x.numbers) for neighbour in (place - 1, place + 1))
    return bool(table.fit(column) and (is_alone or column.words & x.words or column.values == x.values))


def is_small(column: Column, owner: Column) -> bool:
    return sum(column.numbers) < SMALL_SHARE * sum(map(abs, owner.numbers))


def is_efficiency(column: Column, owner: Column) -> bool:
    """Say whether se means the spectral efficiency, as it does beside a throughput, or in capitals."""
    is_error = "se" in column.name or (owner.words & names.MEANS and is_small(column, owner))
    return column.marks == {"se"} and bool(owner.words & names.BESIDE_EFFICIENCY or not is_error)


def owner_of(table: Table, column: Column, taken: Collection[Column]) -> Column | None:
    """Return the column whose error this may be. The `taken` ones are errors or a further x."""
    marks, subject = column.marks, column.subject
    if column.name in table.stated:
        return next((c for c in table.columns if f"{c.name}_stderr" == column.name), None)
    if not marks or "=" in column.name or names.is_other_spread(column.name):
        return None
    # An error is not negative, and has no error of its own.
    if min(column.numbers, default=0) < 0 or any(
        names.is_error_of(c.name, column.name) for c in table.columns
    ):
        return None
    others = [c for c in table.numeric if c.numbers and not c.words & (marks | names.SPREADS)]
    # The name may say whose it is, exactly or in part.
    for named in (
        [c for c in table.numeric if names.is_error_of(column.name, c.name)],
        [c for c in others if c.words and c.words == column.words - marks],
        [c for c in others if subject and c.words - names.FILLERS == subject],
        [c for c in others if subject and subject <= c.words and marks != {"se"}],
        [table.x] if subject == {"x"} else [],
    ):
        if len(named) == 1:
            return named[0]
    # Or else it is the error of the y before it. If it surely is one, that may be the y after it.
    ys = [c for c in others if c is not table.x and c not in taken]
    ys = [c for c in ys if not names.has_no_error(c.name)] or ys
    before = [c for c in ys if c.index < column.index][-1:]
    if marks & names.SPREADS or (marks & names.ACRONYMS and column.name.islower()):  # schemes have capitals
        return next(iter(before or ys), None)
    before = before or [c for c in ys[:1] if c.words & names.MEANS and marks & names.ACRONYMS]
    return before[0] if before and all(map(str.isdigit, subject - names.BOUNDS)) else None
