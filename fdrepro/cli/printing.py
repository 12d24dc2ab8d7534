"""Prints tables and JSON on the terminal."""

from collections.abc import Sequence

import click

from fdrepro.evaluation.printing import table_text
from fdrepro.figures.files.json_text import json_text


def echo_table(header: Sequence[str], rows: Sequence[Sequence[str]], wrap: Sequence[int] = ()) -> None:
    click.echo(table_text(header, rows, wrap))


def echo_json(data: object) -> None:
    click.echo(json_text(data))
