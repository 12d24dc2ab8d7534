"""Splits the rows of a table into curves, so that rows that go over the same x again are never joined.

A divider is anything that may tell curves apart: a column whose values repeat, or the breaks between
blocks. The rows are first split by all dividers. Each is then dropped, the finest first, unless it is
named as a curve's name is, or it parts rows that cover the same x.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TypeAlias

from fdrepro.errors import option
from fdrepro.parsing.data.cells import Row, carried_on
from fdrepro.parsing.data.names import CURVE_NAMES, REMARKS, ROW_INDEX
from fdrepro.parsing.data.table import Column, Table

Points: TypeAlias = Sequence[tuple[float, float]]

CLEAR_ZIGZAG = 2  # joining two curves makes y travel this many times further; noise seldom does
REPEATED_SHARE = 1 / 3  # a digitiser hits no larger share of its x twice
SHORTEST_SWEEP = 3  # any two points are in order, so fewer show nothing
_MAX_DIVIDERS = 8
# Where two dividers split the rows alike, the earlier kind names the curves.
_KINDS = ("words", "whole numbers", "breaks", "fractions", "remarks or a chosen y")


@dataclass(frozen=True, eq=False)
class _Divider:
    kind: str
    values: Sequence[object]  # one for each row
    names_curves: bool
    column: Column | None = None


def split_curves(
    table: Table, x: Column, ys: list[Column], spare: list[Column]
) -> tuple[list[tuple[str, list[Row]]], list[Column]]:
    """Return each curve's label and rows, and the ys that are left. The `spare` columns are not drawn."""
    dividers = _needed_dividers(table, x, ys, [*spare, *ys] if len(ys) > 1 else spare)
    groups = _grouped(range(len(table.rows)), dividers)
    left = [y for y in ys if all(divider.column is not y for divider in dividers)]
    if not left or (len(groups) == len(table.rows) and len(set(x.cells)) > 1):  # lone points are no curves
        groups, left, dividers = [list(range(len(table.rows)))], ys, []
    for y in [] if table.chosen else list(left):
        left = [c for c in left if c is not y] if len(left) > 1 and _is_setting(table, x, y, groups) else left
    parts = {divider.column.index: divider.values for divider in dividers if divider.column}
    if any(divider.kind == "words" for divider in dividers):  # then all fixed words are in the label
        parts |= {c.index: c.cells for c in spare if c.holds_words and all(c.cells) and _is_fixed(c, groups)}
    titles = _titles(table)
    if len(set(titles)) == 1 or any(divider.kind == "breaks" for divider in dividers):
        parts[-1] = titles
    labels = [
        ", ".join(filter(None, (str(parts[key][group[0]]) for key in sorted(parts)))) for group in groups
    ]
    return [
        (label, [table.rows[i] for i in group]) for label, group in zip(labels, groups, strict=True)
    ], left


def _is_setting(table: Table, x: Column, y: Column, groups: Sequence[Sequence[int]]) -> bool:
    """A column that is fixed along each curve is a setting if it has a key's name, or else with a warning."""
    is_key = len(y.name) > 1 and table.key_named(y.name)  # one letter may as well name a flat curve
    is_likely = len(y.cells) > 1 and (y.index < x.index or (len(groups) > 1 and y.is_whole))
    if not (is_key or is_likely) or not _is_fixed(y, groups):
        return False
    if not is_key:
        advice = f"list it in {option('columns')} to draw it"
        table.warn(f"{y} is fixed along each curve, so it is not drawn; {advice}")
    return True


def _is_fixed(column: Column, groups: Sequence[Sequence[int]]) -> bool:
    return all(column.cells[index] == column.cells[group[0]] for group in groups for index in group)


def _grouped(rows: Iterable[int], dividers: Sequence[_Divider]) -> list[list[int]]:
    groups: dict[tuple[object, ...], list[int]] = {}
    for row in rows:
        groups.setdefault(tuple(divider.values[row] for divider in dividers), []).append(row)
    return list(groups.values())


def _needed_dividers(table: Table, x: Column, ys: list[Column], columns: list[Column]) -> list[_Divider]:
    found = [*_breaks(table), *filter(None, (_divider(table, x, c, c is ys[-1]) for c in columns))]
    dividers = sorted(found, key=lambda d: (len(set(d.values)), _KINDS.index(d.kind)))[:_MAX_DIVIDERS]
    rows = [index for index, value in enumerate(x.values) if value is not None]
    for divider in dividers[::-1]:
        others = [other for other in dividers if other is not divider]
        # The curves are judged by one y, if possible by one that is no divider.
        y = min(ys, key=lambda y: (y is divider.column, any(other.column is y for other in others)))
        points = [(at or 0, value or 0) for at, value in zip(x.values, y.values, strict=True)]
        if not any(_parts_curves(table, divider, group, points) for group in _grouped(rows, others)):
            dividers = others
    return dividers


def _titles(table: Table) -> list[str]:
    return carried_on(block.title for block in table.sheet.blocks for _ in block.rows)


def _breaks(table: Table) -> Iterator[_Divider]:
    """Yield the titles, the wide breaks, which are a heading or two empty lines, and then all breaks."""
    blocks = table.sheet.blocks
    numbers = [number for number, block in enumerate(blocks) for _ in block.rows]
    wide = list(accumulate(1 if b.heading or b.empty_lines > 1 else 0 for b in blocks))
    # A comment may as well be a remark, unless two empty lines stand above it, as in gnuplot.
    are_written = all(block.texts for block in blocks[1:] if block.title)
    are_names = are_written or all(block.title and block.empty_lines > 1 for block in blocks[1:])
    for values, is_named in (
        (_titles(table), are_names),
        ([wide[n] for n in numbers], False),
        (numbers, False),
    ):
        if len(set(values)) > 1 and (is_named or len(set(values)) < len(numbers)):
            yield _Divider("breaks", values, is_named)


def _divider(table: Table, x: Column, column: Column, is_last_y: bool) -> _Divider | None:
    """Return a column as a divider, or None if its values do not repeat as the names of curves would."""
    pairs = zip(column.cells, column.values, strict=True)
    texts = carried_on(" ".join(cell.split()) if value is None else f"{value:.12g}" for cell, value in pairs)
    if len(set(texts)) == 1 or (len(set(texts)) == len(texts) and len(set(x.values)) > 1):
        return None
    unlikely = _KINDS[-1] if column in table.chosen or REMARKS.fullmatch(column.name) else ""
    is_named = bool(CURVE_NAMES.fullmatch(column.name)) or (not column.numbers and column.index < x.index)
    if not column.numbers:
        return _Divider(unlikely or "words", texts, is_named and not unlikely, column)
    # A result may repeat by chance. A setting has each value at two x or more, save for one lone point.
    counts = list(Counter(text for text, _ in set(zip(texts, x.values, strict=True))).values())
    lone_points = 0 if is_last_y or not all(column.cells) else 1
    if (table.sheet.names and ROW_INDEX.fullmatch(column.name)) or (
        counts.count(1) > lone_points and not is_named
    ):
        return None
    kind = unlikely or ("whole numbers" if column.is_whole else "fractions")
    return _Divider(kind, [f"{column} = {text}" for text in texts], is_named and not unlikely, column)


def _parts_curves(table: Table, divider: _Divider, rows: Sequence[int], points: Points) -> bool:
    """Say whether a divider parts some rows into curves. Warn if only their values show it."""
    parts = [[points[row] for row in group] for group in _grouped(rows, [divider])]
    whole = [points[row] for row in rows]
    shared = {x for x, count in Counter(x for part in parts for x in dict(part)).items() if count > 1}
    # Two pieces of one curve may share the point where they meet.
    differ = len({point for point in whole if point[0] in shared}) > 1
    if len(parts) > 1 and (divider.names_curves or differ or (shared and divider.kind == "words")):
        return True
    spans = sorted((min(part)[0], max(part)[0]) for part in parts if len(part) > 1)
    if divider.kind == _KINDS[-1] or not any(start < end for (_, end), (start, _) in pairwise(spans)):
        return False
    # The parts overlap on different grids. They are curves if each is a sweep, or if they lie apart.
    are_sweeps = [point for part in parts for point in part] == whole and all(_is_sorted(p, 0) for p in parts)
    is_long = divider.kind == "words" or min(map(len, parts)) >= SHORTEST_SWEEP
    if not are_sweeps and not (is_long and _zigzags(parts, CLEAR_ZIGZAG)):
        return False
    if not are_sweeps or divider.kind not in ("words", "breaks"):
        advice = (
            f"list it in {option('columns')}" if divider.column and divider.column.numbers else "remove it"
        )
        by = divider.column or "an empty line"
        table.warn(f"{by} splits the rows into curves, though they share no x; {advice} if it should not")
    return True


def _is_sorted(points: Points, along: int) -> bool:
    values = [point[along] for point in points]
    return values in (sorted(values), sorted(values, reverse=True))


def _zigzags(parts: Sequence[Points], factor: float) -> bool:
    """Say whether y travels `factor` times further along the parts joined in order of x than along each."""

    def travel(points: Points) -> float:
        return sum(abs(after - before) for (_, before), (_, after) in pairwise(sorted(points)))

    return travel([point for part in parts for point in part]) > factor * sum(map(travel, parts))


def second_pass(points: Points) -> tuple[int, bool] | None:
    """Return the index at which points seem to go over the same x again, and whether that is beyond doubt."""
    distinct = list(dict.fromkeys(points))
    xs = [x for x, _ in distinct]
    # An empirical CDF rises in steps of several points. Interleaved curves have equally many at every x.
    is_even = len(set(Counter(xs).values())) == 1 and len({y for _, y in distinct}) == len(xs)
    if _is_sorted(distinct, 0) and _is_sorted(distinct, 1) and not is_even:
        return None
    first_seen = {x: index for index, x in reversed(list(enumerate(xs)))}
    again = [index for index, x in enumerate(xs) if first_seen[x] < index]
    is_often = len(again) > REPEATED_SHARE * len(xs)
    if is_often or len(again) > 1:
        sweeps_again = _is_sorted(distinct[: again[0]], 0) and again[1:2] == [again[0] + 1]
        return points.index(distinct[again[0]]), is_often or sweeps_again
    # Sweeps over different grids repeat no x. Each runs one way, and then x jumps back.
    starts = [index for index, (a, b) in enumerate(pairwise(xs), 1) if a != b and (a < b) != (xs[0] < xs[1])]
    sweeps = [distinct[start:end] for start, end in pairwise([0, *starts, len(xs)])]
    overlap = all(min(a)[0] < max(b)[0] and min(b)[0] < max(a)[0] for a, b in pairwise(sweeps))
    if starts and min(map(len, sweeps)) >= SHORTEST_SWEEP and overlap and _zigzags(sweeps, 1):
        return points.index(distinct[starts[0]]), _zigzags(sweeps, CLEAR_ZIGZAG)
    return None
