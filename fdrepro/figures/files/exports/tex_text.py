"""Translates a plot's text into TeX that prints it. No text can run a command of its own choosing.

A formula is written in mathtext, matplotlib's dialect of LaTeX, which allows more than LaTeX does. So it is
read item by item, and written again with the braces that LaTeX needs.
"""

import re
import unicodedata
from collections import deque

from fdrepro.errors import warn
from fdrepro.figures.plots.words import MATH

_TOKENS = re.compile(r"\\text\s*\{[^{}]*\}|\\[A-Za-z]+|\\.|.")

# These are the commands that a formula may hold. Each only prints, and LaTeX knows it without a package.
_COMMANDS = frozenset(
    """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon
    Phi Psi Omega frac sqrt sum prod int oint partial nabla infty ell hbar Re Im aleph prime
    emptyset forall exists angle mathrm mathit mathbf mathsf mathtt mathcal rm it bf sf tt cal hat widehat
    bar overline underline tilde widetilde vec dot ddot check breve acute grave pm mp times div cdot circ
    bullet ast star dagger ddagger oplus ominus otimes odot cap cup wedge vee setminus le leq ge geq ne neq
    ll gg sim simeq approx cong equiv propto in ni notin subset subseteq supset supseteq prec succ preceq
    succeq perp parallel mid to gets mapsto rightarrow leftarrow leftrightarrow Rightarrow Leftarrow
    Leftrightarrow longrightarrow uparrow downarrow langle rangle lfloor rfloor lceil rceil vert Vert
    backslash top bot triangle diamond dots ldots cdots quad qquad log lg ln exp min max sup inf lim arg det
    deg dim sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh Pr
    """.split()  # noqa: SIM905
)
# These need a package. Where the manuscript lacks it, the command on the right stands in.
STAND_INS = {
    "mathbb": r"\mathbf",
    "boldsymbol": r"\mathbf",
    "mathfrak": r"\mathcal",
    "mathscr": r"\mathcal",
    "operatorname": r"\mathrm",
    "dfrac": r"\frac",
    "leqslant": r"\leq",
    "geqslant": r"\geq",
    "lesssim": r"\stackrel{<}{\sim}",
    "gtrsim": r"\stackrel{>}{\sim}",
}
_DEGREE = r"{{}^\circ}"
_MATHTEXT_ONLY = {"mathdefault": r"\mathrm", "mathregular": r"\mathrm", "degree": _DEGREE}
_WITH_ONE_ARGUMENT = """
    sqrt mathrm mathit mathbf mathsf mathtt mathcal mathbb mathfrak mathscr mathdefault mathregular
    operatorname hat widehat bar overline underline tilde widetilde vec dot ddot check breve acute grave
    """.split()  # noqa: SIM905
_INVISIBLE = (" ", r"\rm", r"\it", r"\bf", r"\sf", r"\tt", r"\cal")  # a script passes them to reach its base
_ARGUMENT_COUNTS = {r"\frac": 2, r"\dfrac": 2, **{f"\\{name}": 1 for name in _WITH_ONE_ARGUMENT}}

_IN_TEXT = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "\u00a0": "~",
    "\u00a7": r"\S{}",
    "\u00c6": r"\AE{}",
    "\u00d8": r"\O{}",
    "\u00df": r"\ss{}",
    "\u00e6": r"\ae{}",
    "\u00f8": r"\o{}",
    "\u0131": r"\i{}",
    "\u0141": r"\L{}",
    "\u0142": r"\l{}",
    "\u0153": r"\oe{}",
    "\u2013": "--",
    "\u2014": "---",
    "\u2018": "`",
    "\u2019": "'",
    "\u201c": "``",
    "\u201d": "''",
    "\u2026": r"\dots{}",
}
_SYMBOLS = {
    "\u2212": "-",
    "\u00b0": _DEGREE,
    "\u00b1": r"\pm",
    "\u00b2": "{{}^2}",
    "\u00b3": "{{}^3}",
    "\u00b7": r"\cdot",
    "\u00d7": r"\times",
    "\u2192": r"\to",
    "\u221e": r"\infty",
    "\u2248": r"\approx",
    "\u2260": r"\neq",
    "\u2264": r"\leq",
    "\u2265": r"\geq",
}
_COMBINING = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"
_ACCENTS = dict(zip(_COMBINING, "`'^~=u.\"rHvc", strict=True))


def tex_text(text: str) -> str:
    """Translate text that matplotlib can draw, in which a literal dollar sign has a backslash before it."""
    return r"\\{}".join(
        "".join(_formula(part) if index % 2 else _plain(part) for index, part in enumerate(MATH.split(line)))
        for line in text.split("\n")
    )


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFC", text.replace(r"\$", "$"))
    # Two hyphens would print as a dash.
    return (
        "".join(map(_letter, letters)) if "--" not in letters else "-{}".join(map(_plain, letters.split("-")))
    )


def _letter(letter: str) -> str:
    if letter in _IN_TEXT:
        return _IN_TEXT[letter]
    if " " <= letter <= "~":
        return letter
    if symbol := _symbol(letter):
        return f"${symbol}$"
    parts = unicodedata.normalize("NFD", letter)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    if (simpler := unicodedata.normalize("NFKC", letter)) != letter:
        return "".join(map(_letter, simpler))
    warn("a label has letters that pdflatex lacks; the tex file has question marks for them")
    return "?"


def _symbol(letter: str) -> str:
    """Return the mathematics that prints a sign or a Greek letter, or nothing."""
    greek = re.fullmatch(
        r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(unicodedata.normalize("NFKC", letter)[0], "")
    )
    if not greek:
        return _SYMBOLS.get(letter, "")
    name = greek[2].replace("LAMDA", "LAMBDA")
    name = name.lower() if greek[1] == "SMALL" else name.capitalize()
    if name in _COMMANDS:
        return f"\\{name}"
    # LaTeX has no command for a Greek letter that looks like a Latin one.
    latin = {"Eta": "H", "Rho": "P", "Chi": "X"}.get(name, name[0])
    return f"\\mathrm{{{latin}}}"


class _NotPlainLatex(Exception):
    """A formula holds a command that is not known to be safe, or its groups do not close."""


def _formula(formula: str) -> str:
    """Keep a formula as mathematics if each of its commands is known, and else print it as it was typed."""
    tokens = deque(_TOKENS.findall(formula[1:-1]))
    try:
        return f"${_items(tokens) or '{}'}$"
    except _NotPlainLatex:
        message = f"the tex file prints {formula} as text, since it holds more than plain LaTeX mathematics"
        warn(message)
        return _plain(formula)


def _items(tokens: deque[str], end: str | None = None) -> str:
    """Translate the tokens up to `end`, which is dropped, or all of them."""
    parts: list[str] = []
    scripts: list[str] = []  # those that the last symbol already has; a prime counts as a superscript
    while (token := tokens.popleft() if tokens else None) != end:
        if token is None:
            raise _NotPlainLatex
        if token in ("_", "^", "'"):
            kind = "_" if token == "_" else "^"
            # LaTeX refuses a second script of one kind, as in x^2', so that one gets an empty base.
            extends_prime = kind == "^" and parts[-1:] == ["'"]
            if kind in scripts and not extends_prime:
                parts.append("{}")
                scripts = []
            scripts.append(kind)
            parts.append(token if token == "'" else token + _script(tokens))
        else:
            scripts = scripts if token in _INVISIBLE else []
            parts.append(_item(token, tokens))
    return "".join(parts)


def _item(token: str, tokens: deque[str]) -> str:
    """Translate one symbol, one group, or one command with its arguments, which it takes from `tokens`."""
    if token == "{":
        return f"{{{_items(tokens, '}')}}}"
    if token == r"\left":
        opening, inside = _token(_next(tokens)), _items(tokens, r"\right")
        return rf"\left{opening} {inside}\right{_token(_next(tokens))} "
    command = _token(token)
    if (
        token == r"\boldsymbol"
    ):  # with a second pair of braces, the package bm does not take its argument apart
        return f"{command}{{{_argument(tokens)}}}"
    if token == r"\sqrt" and "".join(tokens).lstrip().startswith("["):
        _next(tokens)
        command += f"[{{{_items(tokens, ']')}}}]"
    return command + "".join(_argument(tokens) for _ in range(_ARGUMENT_COUNTS.get(token, 0)))


def _argument(tokens: deque[str]) -> str:
    """Translate the next item, in braces. Mathtext lets any item go without them, and LaTeX does not."""
    token = _next(tokens)
    item = _item(token, tokens)
    return item if token == "{" or _is_text(token) else f"{{{item}}}"


def _script(tokens: deque[str]) -> str:
    """Translate a subscript or a superscript. A single letter or digit stays as bare as it was typed."""
    is_bare = bool(tokens) and tokens[0].isascii() and tokens[0].isalnum()
    script = tokens.popleft() if is_bare else _argument(tokens)
    # A degree sign is a superscript already, and would be raised twice.
    return r"{\circ}" if script == f"{{{_DEGREE}}}" else script


def _next(tokens: deque[str]) -> str:
    """Take the next token that is not a space."""
    while tokens:
        if (token := tokens.popleft()) != " ":
            return token
    raise _NotPlainLatex


def _is_text(token: str) -> bool:
    return token.startswith(r"\text") and token.endswith("}")


def _token(token: str) -> str:
    """Translate a token that prints something."""
    if _is_text(token):
        return f"{{\\textrm{{{_plain(token[token.index('{') + 1 : -1])}}}}}"
    if token.startswith("\\"):
        name = token[1:]
        if name in _COMMANDS or name in STAND_INS or name in [*"#$%&_{}|,;:!/ "]:
            return token
        if name in _MATHTEXT_ONLY:
            return _MATHTEXT_ONLY[name]
        raise _NotPlainLatex
    if token in ("{", "}", "_", "^"):  # it is out of place, as in ^^5c, which TeX would read as a backslash
        raise _NotPlainLatex
    if " " <= token <= "~":
        return f"\\{token}" if token in "#%&" else token
    if symbol := _symbol(token):
        return symbol if symbol.endswith("}") else f"{symbol} "
    return f"{{\\textrm{{{_letter(token)}}}}}"
