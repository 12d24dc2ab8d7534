"""Gives each column of a table its role, by two lists of rules. In each, the first rule that answers decides.

Both lists take the evidence in one order: what the user said, what a file of fdrepro says of itself, what
the names mean, and last the plain reading, in which x comes first and each other column is a curve. The
values are only a hint. A rule that lets them overturn the plain reading warns, and names the flag to use.
"""

import re
from typing import Literal, TypeAlias

from fdrepro.errors import InputError, letters, located, option
from fdrepro.parsing.data import clues, names
from fdrepro.parsing.data.table import CHOOSE, Column, Table

# In place of a role, a column of errors has the column that it belongs to.
Role: TypeAlias = Literal["x", "curve", "not drawn"] | Column
# For each x, each y that is drawn against it has the column of its bars, or None.
Roles: TypeAlias = dict[Column, dict[Column, Column | None]]


def _chosen_x(table: Table) -> Column | None:
    """The first of `columns` is x."""
    return table.chosen[0] if table.chosen else None


def _stated_x(table: Table) -> Column | None:
    """In our own dat file, x is the swept key that the panel shows, or else the first."""
    swept = [c for c in table.columns if c.name in table.stated and not table.stated[c.name]["kind"]]
    return min(swept, key=lambda column: column.name != table.request.x_key, default=None)


def _x_without_header(table: Table) -> Column | None:
    """Without a header, two columns of numbers are x and y, and more are refused."""
    if table.sheet.names:
        return None
    lines = "".join(table.sheet.separator.join(row.cells) + "\n" for row in table.rows)
    if re.fullmatch(r"(-?[0-9]+,[0-9]+\n)+", lines) and re.search(",0[0-9]", lines):
        raise InputError("each line may be one number with a decimal comma; if not, add a header x,y")
    first, *others = (column for column in table.columns if any(column.cells))
    if len(table.numeric) > 2 or (first.holds_words and len(set(first.cells)) == len(first.cells)):
        turn = "if x and y are rows, save them as columns"
        raise InputError(f"{1 + len(others)} columns without a header are ambiguous; {CHOOSE}; {turn}")
    return table.numeric[0]


def _x_by_name(table: Table) -> Column | None:
    """A column that has the name or the symbol of the panel's key, such as omega, or the name x, is x."""
    key, first, allows = table.request.x_key, table.numeric[0], table.request.allows
    has_symbol = key in map(table.key_named, first.words) and all(map(allows, first.numbers))
    by_symbol = [c for c in table.numeric if table.key_named(c.name) == key or (c is first and has_symbol)]
    named = [column for column in table.numeric if column.name.casefold() == key]
    named += [column for column in by_symbol if len(letters(column.name)) > 1]
    named += [c for c in table.numeric if c.name.casefold() == "x" and any(map(allows, c.numbers))]
    # One letter may as well name a curve or a setting, so it counts last, and only in the first column.
    named += [first] if has_symbol else []
    return named[0] if named else None


def _x_by_fit(table: Table) -> Column | None:
    """If the first column is unlike an x, the one that clearly fits the axis best is x, with a warning."""
    first, *others = clues.after_row_numbers(table)
    rivals = clues.rivals_for_x(table, first, others)
    if len(others) < 2 or not rivals:
        return None
    best, second, *_ = sorted([first, *rivals], key=table.fit, reverse=True)
    if table.fit(second) > (table.fit(best) / clues.CLEAR_LEAD if first.name else 0):
        raise InputError(f"x may be {best} or {second}; {CHOOSE}")
    advice = f"settle it with {option('columns')}"
    table.warn(f"{best} is taken for x, since its values fit the axis best; {advice}")
    return best


def _first_x(table: Table) -> Column:
    """The first column of numbers is x, unless it is named as the number of the row."""
    return clues.after_row_numbers(table)[0]


def _chosen(table: Table, column: Column, owner: Column | None) -> Role | None:
    """A column in `columns` is a curve, unless its name can mean nothing but the error of another of them."""
    if column not in table.chosen:
        return None
    may_be_result = column.name.lower() in ("error", "errors") or table.wants_no_bars
    is_error = owner in table.chosen[1:] and not may_be_result and clues.is_named_as_error(column, owner)
    return owner if is_error else "curve"


def _stated(table: Table, column: Column, owner: Column | None) -> Role | None:
    """A column of our own dat file is what the file's comments say: a swept key, a value or an error."""
    if column.name not in table.stated:
        return None
    return owner or ("curve" if table.stated[column.name]["kind"] else "not drawn")


def _further_x(table: Table, column: Column, owner: Column | None) -> Role | None:
    """A column that is named as x is, but for its curve's name or a suffix, is the x of those after it."""
    x, allows = table.x, table.request.allows
    if table.chosen or column.index < x.index or column not in table.numeric:
        return None
    is_result = (x.is_whole and not column.is_whole) or not any(map(allows, column.numbers))
    return (
        "x" if (column.words == x.words or not is_result) and clues.is_named_like_x(table, column) else None
    )


def _words_or_counts(table: Table, column: Column, owner: Column | None) -> Role | None:
    """Words, the numbers of the rows, and whole numbers named as a count, such as trials, are not drawn."""
    is_row_number = names.ROW_NUMBERS.fullmatch(column.name) or column.counts_the_rows
    is_count = names.COUNTS.fullmatch(column.name) or (column.index < table.x.index and is_row_number)
    is_spare = is_count and column.is_whole and len(table.numeric) > 2
    return "not drawn" if is_spare or column not in table.numeric else None


def _error(table: Table, column: Column, owner: Column | None) -> Role | None:
    """A name that can mean nothing but an error, such as std, gives bars.

    A name that may also be a scheme's, such as sd, ci or se, gives bars beside a mean. Elsewhere it gives
    bars only if its values are small, and with a warning. A spectral efficiency never gives bars.
    """
    if not owner or clues.is_named_as_error(column, owner):
        return owner
    is_efficiency = clues.is_efficiency(column, owner)
    if clues.is_beside_mean(column, owner) and not is_efficiency:
        return owner
    if owner is table.x or not clues.is_small(column, owner):
        return None
    if is_efficiency:
        if not table.chosen and not table.request.errors:
            advice = f"if it is the error of {owner}, say so with {option('error')}"
            table.warn(f"{column} is drawn as a curve; {advice}")
        return None
    if not table.given_errors and (not table.chosen or (owner in table.chosen and not table.wants_no_bars)):
        advice = f"say so with {option('error')}, or list it in {option('columns')} if it is a curve"
        table.warn(f"{column} is taken for the error of {owner}, since its values are small; {advice}")
    return owner


def _curve(table: Table, column: Column, owner: Column | None) -> Role:
    """Any other column is a curve, with a warning if it is a spread such as var, or looks like an x."""
    if table.chosen:
        return "not drawn"
    if names.is_other_spread(column.name):
        advice = f"see {option('columns')}"
        table.warn(f"{column} is not half the length of a bar, so it is drawn as a curve; {advice}")
    elif clues.has_values_like_x(table, column):
        advice = f"see {option('columns')}"
        table.warn(f"{column} has values like those of {table.x}, but is drawn as a curve; {advice}")
    return "curve"


X_RULES = (_chosen_x, _stated_x, _x_without_header, _x_by_name, _x_by_fit, _first_x)
ROLE_RULES = (_chosen, _stated, _further_x, _words_or_counts, _error, _curve)


def apply_rules(table: Table) -> Roles:
    """Return the columns to draw. No rule is asked about a column that `error` names."""
    with located(table.rows[0].place):
        if len(table.numeric) < 2 and not table.chosen:
            raise InputError(f"the table has no two columns of numbers; {CHOOSE}")
        table.x = next(filter(None, (rule(table) for rule in X_RULES)))
        roles: dict[Column, Role] = {}
        for column in table.columns:
            if column not in table.given_errors and (column is not table.x or column in table.chosen[1:]):
                taken = {c for c, role in roles.items() if role == "x" or isinstance(role, Column)}
                owner = clues.owner_of(table, column, taken)
                roles[column] = next(filter(None, (rule(table, column, owner) for rule in ROLE_RULES)))
        found: Roles = {table.x: {}}
        for column in table.chosen[1:] or roles:
            if roles.get(column) == "x":
                found[column] = {}
            elif roles.get(column) == "curve":
                found[next(reversed(found))][column] = _error_of(table, column, roles)
        _refuse_unclear(table, found)
    given = iter(table.given_errors)
    return {x: {y: next(given, error) for y, error in ys.items()} for x, ys in found.items()}


def _error_of(table: Table, y: Column, roles: dict[Column, Role]) -> Column | None:
    """Return the error of a y, with a warning if it is so large that it may be another curve.

    A y with two errors is refused, unless `columns` lists the y and neither of them. It then has no bars.
    """
    own = [column for column, role in roles.items() if role is y and not table.request.errors]
    own = [column for column in own if column in table.chosen] or own
    if len(own) > 1 and (not table.chosen or own[0] in table.chosen):
        raise InputError(
            f"the error of {y} may be {own[0]} or {own[1]}; choose one for each y with `error`, or none"
        )
    if len(own) != 1:
        return None
    (error,) = own
    if not clues.is_small(error, y) and not names.is_own_stderr(error.name):
        as_curve = f"list it in {option('columns')} and add {option('error', 'none')}"
        advice = f"say so with {option('error')}, or if it is a curve, {as_curve}"
        table.warn(f"{error} is taken for the error of {y}, though its values are large; {advice}")
    return error


def _refuse_unclear(table: Table, found: Roles) -> None:
    for x, ys in found.items():
        own = [y.name for y in ys]
        if not own:
            raise InputError(f"no column is left for the y of {x}; {CHOOSE}")
        is_unclear = len(set(own)) < len(own) or any(re.fullmatch(r"(?i)x\d*|x[\W_].*|", n) for n in own)
        is_unclear |= table.request.x_range[1] <= 0 and any(map(table.fit, ys))  # a y is not negative
        if is_unclear and len(own) > 1 and not table.chosen:
            raise InputError(
                f"it is ambiguous which columns are x; {CHOOSE}, and give the file once for each x"
            )
    drawn = [str(y) for ys in found.values() for y in ys]
    if len(table.given_errors) not in (0, len(drawn)):
        count = len(table.given_errors)
        raise InputError(f"error: needs one column for each y ({', '.join(drawn)}), not {count}; {CHOOSE}")
