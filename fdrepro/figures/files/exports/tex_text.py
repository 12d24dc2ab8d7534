"""Translates a plot's text into TeX that prints it. No text can run a command of its own choosing."""

import re
import unicodedata
import warnings

from fdrepro.figures.plots.words import MATH

# These are the commands that a formula may hold. Each only prints, and LaTeX knows it without a package.
_COMMANDS = frozenset(
    """
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi varpi rho
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon
    Phi Psi Omega frac sqrt left right sum prod int oint partial nabla infty ell hbar Re Im aleph prime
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
    "lesssim": r"\leq",
    "gtrsim": r"\geq",
}
_MATHTEXT_ONLY = {"mathdefault": r"\mathrm", "mathregular": r"\mathrm", "degree": r"{}^\circ"}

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
    "\u00b0": r"^\circ",
    "\u00b1": r"\pm",
    "\u00b2": "^2",
    "\u00b3": "^3",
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
    warnings.warn(
        "a label has letters that pdflatex lacks; the tex file has question marks for them", stacklevel=2
    )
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
    return (
        f"\\{name}"
        if name in _COMMANDS
        else f"\\mathrm{{{ {'Eta': 'H', 'Rho': 'P', 'Chi': 'X'}.get(name, name[0]) }}}"
    )


def _formula(formula: str) -> str:
    """Keep a formula as mathematics if each of its commands is known, and else print it as it was typed."""
    parts, depth = [], 0
    for token in re.findall(r"\\text\s*\{[^{}]*\}|\\[A-Za-z]+|\\.|\^\^|.", formula[1:-1]):
        depth += (token == "{") - (token == "}")
        part = _token(token)
        if part is None or depth < 0:
            break
        parts.append(part)
    else:
        if parts and depth == 0:
            return f"${''.join(parts)}$"
    warnings.warn(
        f"the tex file prints {formula} as text, since it holds more than plain LaTeX mathematics",
        stacklevel=2,
    )
    return _plain(formula)


def _token(token: str) -> str | None:
    name = token[1:]
    if token.startswith("\\text") and token.endswith("}"):
        return f"{{\\textrm{{{_plain(token[token.index('{') + 1 : -1])}}}}}"
    if token.startswith("\\"):
        is_known = name in _COMMANDS or name in STAND_INS or name in [*"#$%&_{}|,;:!/ "]
        return token if is_known else _MATHTEXT_ONLY.get(name)
    if token == "^^":  # TeX reads ^^5c as a backslash
        return None
    if " " <= token <= "~":
        return f"\\{token}" if token in "#%&" else token
    return f"{symbol} " if (symbol := _symbol(token)) else f"{{\\textrm{{{_letter(token)}}}}}"
