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
    """Return the columns of numbers, without those at the left that number the rows.

    A column named like an index is kept if no other column fits the panel's axis, since it must then be x.
    """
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
    # After an x named P, the name P=5 is a curve's. After omega_U=1, the name omega_U=5 may be an x.
    return len(column.settings) <= len(table.x.settings) and any(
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
    return sum(column.numbers) <= SMALL_SHARE * sum(map(abs, owner.numbers))


def is_named_as_error(column: Column, owner: Column) -> bool:
    """Say whether a name can mean nothing but the owner's error, as std, ci95, error and zf_err do."""
    if column.marks & names.SPREADS:
        return all(map(str.isdigit, column.subject - owner.words - names.ACRONYMS - {"x"}))
    subjects: list[set[str]] = [set(), owner.words - names.FILLERS, {"x"}]
    return bool(column.marks & names.ERRORS) and column.subject - names.BOUNDS in subjects


def is_beside_mean(column: Column, owner: Column) -> bool:
    """Say whether the owner is a mean, and the column is no mean and names no other quantity."""
    return (
        bool(owner.words & names.MEANS and not column.words & names.MEANS) and column.subject <= owner.words
    )


def is_efficiency(column: Column, owner: Column) -> bool:
    """Say whether se means the spectral efficiency, as it does beside a throughput, or in capitals."""
    is_error = "se" in column.name or (owner.words & names.MEANS and is_small(column, owner))
    other_quantities = (owner.words - column.words) & names.BESIDE_EFFICIENCY
    return column.marks == {"se"} and bool(other_quantities or not is_error)


def _is_its_mean(other: Column, column: Column) -> bool:
    """Say whether the two are named as se_mean and se are: a mean efficiency and its standard error."""
    return {"se"} == column.words < other.words <= {"se", *names.MEANS}


def owner_of(table: Table, column: Column, taken: Collection[Column]) -> Column | None:
    """Return the column whose error this may be. The `taken` ones are errors or a further x."""
    marks, subject = column.marks, column.subject
    if column.name in table.stated:
        return next((c for c in table.columns if f"{c.name}_stderr" == column.name), None)
    if not marks or names.is_other_spread(column.name):
        return None
    # An error is not negative, and has no error of its own.
    if min(column.numbers, default=0) < 0 or any(
        names.is_error_of(c.name, column.name) for c in table.columns
    ):
        return None
    # The owner has all of the error's settings, so U=1_std may be an error, while sigma=4 is a curve.
    others = [c for c in table.numeric if c.numbers and column.settings <= c.settings]
    # Two columns with the same word for an error, such as dl_se and ul_se, are not each other's errors.
    others = [c for c in others if not c.words & (marks | names.SPREADS) or _is_its_mean(c, column)]
    # An error's name may hold the name of its y, exactly or in part.
    for named in (
        [c for c in table.numeric if names.is_error_of(column.name, c.name)],
        [c for c in others if c.words and c.words == column.words - marks],
        [c for c in others if subject and c.words - names.FILLERS == subject],
        [c for c in others if subject and subject <= c.words and marks != {"se"}],
        [table.x] if subject == {"x"} else [],
    ):
        if len(named) == 1:
            return named[0]
    # An error that names no y belongs to the y before it. One that stands before every y belongs to the
    # first, if its name is like std or sd, or if that y is a mean. SD and CI in capitals may be schemes.
    ys = [c for c in others if c is not table.x and c not in taken]
    ys = [c for c in ys if not names.has_no_error(c.name)] or ys
    before = [c for c in ys if c.index < column.index][-1:]
    if marks & names.SPREADS or (marks & names.ACRONYMS and column.name.islower()):
        return next(iter(before or ys), None)
    before = before or [c for c in ys[:1] if c.words & names.MEANS and marks & names.ACRONYMS]
    return next(iter(before), None) if all(map(str.isdigit, subject - names.BOUNDS)) else None
