"""Splits the rows of a sheet into curves, so that rows that go over the same x again are never joined.

A divider is anything that may tell curves apart: a column whose values repeat, or the breaks between
blocks. The rows are first split by all the dividers. Each divider is then dropped, the finest first, unless
it parts rows that cover the same x. Rows that still go over the same x again are refused. The unsorted
points of a digitiser have no divider and hardly a repeated x, so they stay together.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate, pairwise
from typing import TypeAlias

from fdrepro.errors import letters
from fdrepro.parsing.cells import TextRow, carried_on, number_in
from fdrepro.parsing.column_names import SETTINGS
from fdrepro.parsing.columns import ROW_INDEX, Columns, Request, holds_words
from fdrepro.parsing.sheet import Sheet

Points: TypeAlias = Sequence[tuple[float, float]]
Groups: TypeAlias = Sequence[Sequence[int]]  # the indices of each curve's rows

_MAX_DIVIDERS = 8
_CURVE_NAMES = re.compile(r"users|\w*antennas|scheme|method|curve|series|label|name|group", re.IGNORECASE)
_REMARKS = re.compile(r"(note|comment|remark|status)s?", re.IGNORECASE)


class _Kind(IntEnum):
    """Ranks the dividers. Where two split the rows alike, the earlier kind names the curves."""

    WORDS = 0
    WHOLE_NUMBERS = 1
    BREAKS = 2
    FRACTIONS = 3
    REMARKS = 4  # words in a column of notes, which may change along one curve


@dataclass(frozen=True)
class _Divider:
    """Holds a value and a label for each row. Breaks have no column."""

    kind: _Kind
    values: Sequence[object]
    labels: Sequence[str]
    column: int | None = None
    names_curves: bool = False  # the column's name, or the titles of the blocks, say that these are curves


@dataclass(frozen=True)
class Curves:
    """Holds each curve's label and rows, and the columns of y that were not needed to tell them apart."""

    labels: list[str]
    rows: list[list[TextRow]]
    ys: list[int]


def split_curves(sheet: Sheet, columns: Columns, taken: set[int], request: Request) -> Curves:
    """Split the rows by what tells their curves apart. `taken` holds the columns of every x, y and error."""
    free = [column for column in range(sheet.width) if column not in taken]
    # One of several ys may turn out to be a divider.
    free += columns.ys if len(columns.ys) > 1 else []
    dividers = _needed_dividers(sheet, columns, free)
    groups = _grouped(range(len(sheet.rows)), dividers)
    ys = [y for y in columns.ys if all(divider.column != y for divider in dividers)]
    are_lone_points = len(groups) == len(sheet.rows) and len(set(sheet.cells(columns.x))) > 1
    if not ys or are_lone_points:
        groups, ys = [list(range(len(sheet.rows)))], columns.ys
    if not request.columns:
        ys = [y for y in ys if not _is_setting(sheet, y, columns.x, groups, request)] or ys[-1:]
    labels = _labels(sheet, groups, dividers, free) if len(groups) > 1 else [""]
    return Curves(labels, [[sheet.rows[index] for index in group] for group in groups], ys)


def _needed_dividers(sheet: Sheet, columns: Columns, free: Sequence[int]) -> list[_Divider]:
    xs = sheet.values(columns.x)
    rows = [index for index, x in enumerate(xs) if x is not None]
    by_column = (_column_divider(sheet, column, xs, column == columns.ys[-1]) for column in free)
    dividers = [*_breaks(sheet), *filter(None, by_column)]
    dividers.sort(key=lambda divider: (len(set(divider.values)), divider.kind, divider.column or 0))
    dividers = dividers[:_MAX_DIVIDERS]
    for divider in dividers[::-1]:
        others = [other for other in dividers if other is not divider]
        # The curves are judged by one y, if possible one that is no divider.
        spare = [y for y in columns.ys if y != divider.column]
        y = next((y for y in spare if all(other.column != y for other in others)), spare[-1])
        points = [(x or 0, value or 0) for x, value in zip(xs, sheet.values(y), strict=True)]
        groups = _grouped(rows, others)
        # Words before x, and a column such as users, name curves even if those share no x.
        is_name = divider.kind is _Kind.WORDS and (divider.column or 0) < columns.x
        is_name |= divider.names_curves and divider.column is not None
        if is_name and len(groups) < len(_grouped(rows, dividers)):
            continue
        if not any(_parts_curves(divider, group, points) for group in groups):
            dividers = others
    return dividers


def _is_setting(sheet: Sheet, column: int, x: int, groups: Groups, request: Request) -> bool:
    """Say whether a column is no result, but a count such as the trials or a setting that each curve has."""
    name, is_whole = sheet.name(column), _are_whole(sheet.numbers(column))
    if is_whole and SETTINGS.fullmatch(name):
        return True
    is_key = len(name) > 1 and letters(name) in request.keys  # one letter may as well name a flat curve
    is_likely = is_key or column < x or (is_whole and len(groups) > 1)
    return is_likely and _is_fixed(sheet.cells(column), groups)


def _labels(sheet: Sheet, groups: Groups, dividers: Sequence[_Divider], free: Sequence[int]) -> list[str]:
    """Label each group by its dividers. Where words name the curves, all their fixed words are used."""
    parts = {-1 if divider.column is None else divider.column: divider.labels for divider in dividers}
    if any(divider.kind is _Kind.WORDS for divider in dividers):
        for column in free:
            cells = sheet.cells(column)
            if all(cells) and _is_fixed(cells, groups) and holds_words(cells):
                parts[column] = cells
    return [", ".join(filter(None, (parts[key][group[0]] for key in sorted(parts)))) for group in groups]


def _breaks(sheet: Sheet) -> list[_Divider]:
    """Return the wide breaks, which are a heading or two empty lines as in gnuplot, and then all breaks."""
    wide = accumulate(bool(block.heading or block.empty_lines > 1) for block in sheet.blocks)
    # Where the file has several sheets, the sheet's title is already part of the label.
    titles = [block.title if block.title != sheet.title else "" for block in sheet.blocks]
    owners = [number for number, block in enumerate(sheet.blocks) for _ in block.rows]
    labels = [titles[owner] for owner in owners]
    are_titled = all(titles) and all(block.empty_lines > 1 for block in sheet.blocks[1:])
    found = [
        _Divider(_Kind.BREAKS, [numbers[owner] for owner in owners], labels, None, are_titled)
        for numbers in (list(wide), list(range(len(titles))))
    ]
    return [divider for divider in found if 1 < len(set(divider.values)) < len(owners)]


def _column_divider(
    sheet: Sheet, column: int, xs: Sequence[float | None], is_last_y: bool
) -> _Divider | None:
    """Return a column as a divider, or None if its values do not repeat as the names of curves would."""
    cells = carried_on(sheet.cells(column))
    # A value of its own on each row names no curve, unless all rows have the same x.
    are_unique = len(set(cells)) == len(cells) and len(set(xs)) > 1
    if len(set(cells)) == 1 or (are_unique and len(cells) > 100):  # this spares reading a long column
        return None
    numbers = {cell: number_in(cell) for cell in set(cells)}
    names_curves = bool(_CURVE_NAMES.fullmatch(sheet.name(column)))
    if all(number is None for number in numbers.values()):
        kind = _Kind.REMARKS if _REMARKS.fullmatch(sheet.name(column)) else _Kind.WORDS
        return None if are_unique else _Divider(kind, cells, cells, column, names_curves)
    texts = {cell: cell if number is None else f"{number:.12g}" for cell, number in numbers.items()}
    values = [texts[cell] for cell in cells]
    kind = _Kind.WHOLE_NUMBERS if _are_whole(filter(None, numbers.values())) else _Kind.FRACTIONS
    # A result may repeat by chance. A setting has each value at two x or more, save for one lone point.
    counts = list(Counter(value for value, _ in set(zip(values, xs, strict=True))).values())
    lone_points = int(not is_last_y and all(sheet.cells(column)))
    is_setting = counts.count(1) <= lone_points or (names_curves and not are_unique)
    if not is_setting or (sheet.names and ROW_INDEX.fullmatch(sheet.names[column])):
        return None
    labels = {value: f"{sheet.name(column)} = {value}" for value in texts.values()}
    return _Divider(kind, values, [labels[value] for value in values], column, names_curves)


def _are_whole(numbers: Iterable[float]) -> bool:
    return all(map(float.is_integer, numbers))


def _is_fixed(cells: Sequence[str], groups: Groups) -> bool:
    return all(cells[index] == cells[group[0]] for group in groups for index in group)


def _grouped(rows: Iterable[int], dividers: Sequence[_Divider]) -> list[list[int]]:
    groups: dict[tuple[object, ...], list[int]] = {}
    for row in rows:
        groups.setdefault(tuple(divider.values[row] for divider in dividers), []).append(row)
    return list(groups.values())


def _parts_curves(divider: _Divider, rows: Sequence[int], points: Points) -> bool:
    """Say whether a divider parts some rows into curves that cover the same x."""
    parts = [[points[row] for row in group] for group in _grouped(rows, [divider])]
    if len(parts) > 1 and divider.names_curves and divider.kind is _Kind.BREAKS:
        return True
    whole = [points[row] for row in rows]
    shared = {x for x, count in Counter(x for part in parts for x in dict(part)).items() if count > 1}
    # Two pieces of one curve may share the point where they meet.
    if len({point for point in whole if point[0] in shared}) > 1 or (shared and divider.kind is _Kind.WORDS):
        return True
    if divider.kind is _Kind.REMARKS:
        return False
    spans = sorted((min(part)[0], max(part)[0]) for part in parts if len(part) > 1)
    if not any(start < end for (_, end), (start, _) in pairwise(spans)):
        return False
    # The parts overlap on different grids. So would one curve that is cut by a result such as "converged",
    # or a digitiser's points that are cut by a stray empty line. Curves follow each other, or lie apart.
    is_one_sweep = _is_sorted([x for x, _ in whole])
    if divider.names_curves or (divider.kind is _Kind.WORDS and not is_one_sweep):
        return True
    are_runs = [point for part in parts for point in part] == whole
    if are_runs and not is_one_sweep:
        return all(_is_sorted([x for x, _ in part]) for part in parts) or _zigzags(parts)
    return (divider.kind is _Kind.WORDS or min(map(len, parts)) > 2) and _zigzags(parts, factor=2)


def _is_sorted(values: Sequence[float]) -> bool:
    """Say whether some numbers only rise or only fall."""
    return list(values) in (sorted(values), sorted(values, reverse=True))


def _zigzags(parts: Sequence[Points], factor: float = 1) -> bool:
    """Say whether y travels `factor` times further along the parts joined in order of x than along each."""

    def travel(points: Points) -> float:
        return sum(abs(after - before) for (_, before), (_, after) in pairwise(sorted(points)))

    return travel([point for part in parts for point in part]) > factor * sum(map(travel, parts))


def second_pass(points: Points) -> int | None:
    """Return the index at which points start to go over the same x again, or None if they are one curve."""
    distinct = list(dict.fromkeys(points))
    xs, ys = [x for x, _ in distinct], [y for _, y in distinct]
    first_seen = {x: index for index, x in reversed(list(enumerate(xs)))}
    again = [index for index, x in enumerate(xs) if first_seen[x] < index]
    # An empirical CDF rises in steps of several points. Interleaved curves have equally many at every x.
    is_even = len(set(Counter(xs).values())) == 1 and len(set(ys)) == len(ys)
    if _is_sorted(xs) and _is_sorted(ys) and not is_even:
        return None
    # A digitiser hits an x twice now and then. It does so neither often, nor in two rows running that
    # follow a sorted sweep or that repeat two neighbours.
    steps = [abs(first_seen[xs[b]] - first_seen[xs[a]]) for a, b in pairwise(again) if b == a + 1]
    retraces = 1 in steps or (any(steps) and _is_sorted(xs[: again[0]]))
    if again and (retraces or 3 * len(again) > len(xs)):
        return points.index(distinct[again[0]])
    # Sweeps over different grids repeat no x. Each runs one way, and then x jumps back.
    rises = 2 * sum(a < b for a, b in pairwise(xs)) >= len(xs) - 1
    starts = [index for index, (a, b) in enumerate(pairwise(xs), 1) if a != b and (a < b) != rises]
    sweeps = [distinct[start:end] for start, end in pairwise([0, *starts, len(xs)])]
    overlap = all(min(a)[0] < max(b)[0] and min(b)[0] < max(a)[0] for a, b in pairwise(sweeps))
    if starts and min(map(len, sweeps)) >= 3 and overlap and _zigzags(sweeps):
        return points.index(distinct[starts[0]])
    return None
