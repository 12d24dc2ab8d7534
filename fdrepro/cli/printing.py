"""Prints tables and JSON on the terminal."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

import click

from fdrepro.figures.files.json_text import json_text


def echo_table(header: Sequence[str], rows: Sequence[Sequence[str]], wrap: Sequence[int] = ()) -> None:
    """Print a table. `wrap` gives each column's greatest width, and puts a blank line between rows."""
    cells = [
        [
            [
                piece
                for line in text.split("\n")
                for piece in (textwrap.wrap(line, width) if width else [line]) or [""]
            ]
            for text, width in zip(row, wrap or [0] * len(row), strict=True)
        ]
        for row in (header, *rows)
    ]
    widths = [max(len(line) for cell in column for line in cell) for column in zip(*cells, strict=True)]
    cells.insert(1, [["-" * width] for width in widths])
    for index, row in enumerate(cells):
        if wrap and index > 2:
            click.echo()
        for line in zip_longest(*row, fillvalue=""):
            click.echo(
                "  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip()
            )


def echo_json(data: object) -> None:
    click.echo(json_text(data))
