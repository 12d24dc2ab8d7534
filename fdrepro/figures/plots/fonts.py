"""Finds fonts for letters that the plot's own fonts lack, such as Chinese, among those the user has named.

Only a text with such letters gets another font, so every other plot is the same on every machine.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import matplotlib as mpl
from matplotlib import font_manager, patheffects
from matplotlib.artist import Artist
from matplotlib.cbook import is_math_text
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from fdrepro.errors import warn
from fdrepro.figures.plots.words import MATH

OWN_FONTS = ["STIXGeneral", "DejaVu Sans"]  # both come with matplotlib
_GENERIC_FAMILIES = ("sans-serif", "serif", "monospace", "cursive", "fantasy")
_PLACEHOLDER_FONT = "Last Resort"  # it has a box for every letter
_POSTSCRIPT_OUTLINES = (0, 0x5000)  # the version, 0.5, that OpenType gives the `maxp` table of such a font


def users_fonts(settings: Any = mpl.rcParams) -> list[str]:
    """Return the fonts that these rcParams name, with those of `font.family` first."""
    names: list[str] = []
    for family in (*settings.get("font.family", ()), *_GENERIC_FAMILIES):
        names += settings.get(f"font.{family}", ()) if family in _GENERIC_FAMILIES else [family]
    return list(dict.fromkeys(names))


def _fonts_in_matplotlibrc() -> list[str]:
    """Read the fonts from the user's file itself, since the commands load matplotlib without it."""
    try:
        return users_fonts(mpl.rc_params_from_file(mpl.matplotlib_fname(), use_default_template=False))
    except (OSError, ValueError):  # the file cannot be read, or is not UTF-8
        return []


def add_fallback_fonts(artist: Artist) -> None:
    """Give each of our texts in `artist` the fonts that its letters need."""
    for text in _own_texts(artist):
        letters = _plain_letters(text)
        if not _lacking(letters, OWN_FONTS[:1]):
            continue
        chosen = _fonts_for(_lacking(letters, OWN_FONTS), earlier=text.get_fontfamily())
        # Matplotlib draws the words around a formula in the first font alone.
        if is_math_text(text.get_text()):
            first = min([*OWN_FONTS, *chosen], key=lambda name: len(_lacking(letters, [name])))
            text.set_fontfamily(list(dict.fromkeys([first, *OWN_FONTS, *chosen])))
        else:
            text.set_fontfamily([*OWN_FONTS, *chosen])
        # PDF and EPS would embed such a font as if it were TrueType, so its letters are drawn as shapes.
        if any(map(_has_postscript_outlines, chosen)) and not text.get_path_effects():
            text.set_path_effects([patheffects.Normal()])


def _fonts_for(letters: str, earlier: Iterable[str]) -> list[str]:
    """Return the first of the user's fonts that have these letters. Those chosen earlier come first."""
    if not letters:
        return []
    chosen = []
    for name in (*earlier, *users_fonts(), *_fonts_in_matplotlibrc()):
        if letters and (left := _lacking(letters, [name])) != letters:
            letters = left
            chosen.append(name)
    return chosen


def warn_of_missing_letters(artist: Artist) -> None:
    """Warn of the letters in our texts that are drawn as boxes, and say how to get them."""
    missing = ""
    for text in _own_texts(artist):
        missing += _lacking(_plain_letters(text), _usable_fonts(text))
        formulas = MATH.findall(text.get_text()) if is_math_text(text.get_text()) else []
        if lost := _lacking("".join(formulas), OWN_FONTS[:1]):
            message = f"the font of formulas lacks {lost[0]!r}; put such letters outside the dollar signs"
            warn(message)
    if missing:
        message = f"a label has letters that the plot's fonts lack, such as {missing[0]!r}"
        warn(f"{message}; they are drawn as boxes. To draw them, {_advice(missing)}")


def _advice(letters: str) -> str:
    """Say how to name a font that has these letters, and choose one if matplotlib knows of any."""
    installed = sorted({font.name for font in font_manager.fontManager.ttflist})
    fitting = [name for name in installed if not _lacking(letters, [name])]
    name = min(fitting, key=_has_postscript_outlines, default="NAME")
    how = (
        f'set matplotlib.rcParams["font.family"] = "{name}", or write the line "font.family: {name}" in a '
        "file named matplotlibrc in the current folder"
    )
    if fitting:
        return how
    return f"install a font that has them, delete matplotlib's font list in {mpl.get_cachedir()}, and {how}"


def _own_texts(artist: Artist) -> Iterator[Text]:
    """Yield our texts that go beyond ASCII. A text that the user has added has the user's fonts already."""
    for text in artist.findobj(Text):
        if not text.get_text().isascii() and set(OWN_FONTS) <= set(text.get_fontfamily()):
            yield text


def _usable_fonts(text: Text) -> list[str]:
    families = text.get_fontfamily()
    return families[:1] if is_math_text(text.get_text()) else families


def _plain_letters(text: Text) -> str:
    """Return the letters of a text outside its formulas."""
    words = text.get_text()
    return (MATH.sub("", words) if is_math_text(words) else words).replace("\n", "")


def _lacking(letters: str, names: Iterable[str]) -> str:
    """Return the letters that none of these fonts has."""
    for font in filter(None, map(_installed, names)):
        letters = "".join(letter for letter in letters if not font.get_char_index(ord(letter)))
    return letters


def _installed(name: str) -> FT2Font | None:
    if not name.startswith(_PLACEHOLDER_FONT):
        with suppress(
            ValueError, OSError, RuntimeError
        ):  # the font is unknown, or its file is gone or damaged
            wanted = font_manager.FontProperties(family=[name], style="normal", weight="normal", size=10)
            return font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
    return None


def _has_postscript_outlines(name: str) -> bool:
    font = _installed(name)
    table = font and font.get_sfnt_table("maxp")
    return bool(table and table["version"] == _POSTSCRIPT_OUTLINES)
