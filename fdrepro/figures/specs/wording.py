"""Writes keys and values in the paper's words and symbols, for legends, ticks and captions."""

from fdrepro.system.parameters import Parameter, Value

_SPELLINGS = {
    "full": "full duplex",
    "half": "half duplex",
    "sia": "SIA",
    "zf": "ZF",
    "zf-sin": "ZF-SIN",
    "poisson": "Poisson",
}


def value_text(value: Value, digits: int = 6) -> str:
    if isinstance(value, str):
        return _SPELLINGS.get(value, value)
    text = str(value) if isinstance(value, int) else f"{value:.{digits}g}"
    return text.replace("inf", "\u221e").replace("-", "\u2212")


def setting_text(parameter: Parameter, value: Value, digits: int = 6) -> str:
    """Return a number with its symbol and unit, as in `$p_d$ = 30 dBm`. A choice stands alone."""
    if isinstance(value, str):
        return value_text(value)
    return equation_text(parameter, value_text(value, digits))


def equation_text(parameter: Parameter, numbers: str) -> str:
    """Put a key's symbol before numbers that are already text, and its unit after them."""
    name = f"${parameter.tex}$" if parameter.tex else parameter.meaning
    return f"{name} = {numbers} {parameter.unit_text}".strip()
