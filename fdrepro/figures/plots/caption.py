"""Writes a figure's caption from its specification and its tables."""

import math
import re
from collections.abc import Iterator, Sequence

from fdrepro.figures.plots.compose import shown_panels, titles
from fdrepro.figures.plots.words import key_sentences, model_sentence, models_of, safe_text, series_text
from fdrepro.figures.specs.spec import Curve, FigureSpec, Series
from fdrepro.figures.specs.wording import setting_text, value_text
from fdrepro.figures.tables.table import Table
from fdrepro.system.parameters import Value
from fdrepro.system.sampling import Sampling
from fdrepro.system.scenario import DEFAULTS, PARAMETERS

_RATIO = ", FD / HD (ratio)"
_BEYOND_THE_PAPER = ("path_loss_at_1m_db", "bs_to_bs_loss_db", "mt_to_mt_loss_db")
_CHOICE_PHRASES = {
    "precoder": "{} precoding",
    "power_control": "{} power control",
    "bs_layout": "a {} layout",
    "average_over": "averages over the {}",
}
_MODEL_MEANINGS = {
    "paper": "Theorems 1 and 2 of arXiv:1611.03854 as printed",
    "consistent": "the theorems of arXiv:1611.03854 with (26) corrected and a power for each terminal",
    "network": "simulated Voronoi cells",
}


def caption(tables: Sequence[Table], sampling: Sampling | None) -> str:
    """Return one paragraph of plain text, with its symbols between dollar signs."""
    return " ".join(" ".join(_sentences(tables, sampling)).split())


def _sentences(tables: Sequence[Table], sampling: Sampling | None) -> Iterator[str]:
    figure, shown = tables[0].figure, shown_panels(tables)
    if figure.title:
        yield safe_text(figure.title).rstrip(".") + "."
    labels = dict.fromkeys(figure.source.metrics[panel.metric] for panel, _ in shown)
    metrics = _joined([re.sub("^[A-Z](?=[a-z])", lambda m: m[0].lower(), label) for label in labels])
    metrics = metrics.replace(_RATIO, "")
    swept = [figure.source.axes[axis.key] for axis in figure.axes]
    against = _joined([f"{key.meaning} ${key.tex}$" if key.tex else key.meaning for key in swept])
    yield f"The plot shows the {metrics} against the {against}."
    if any(_RATIO in label for label in labels):
        yield "A gain is the rate in full duplex over that in half duplex, both taken over two slots."
    if any(titles(tables)):
        yield "; ".join(map(safe_text, titles(tables))) + "."
    unread = _unread(tables, sampling)
    keys = [key for key in figure.source.keys if key not in unread and all(key != a.key for a in figure.axes)]
    varied = [key for key in keys if any(key in curve.keys for curve in figure.curves)]
    if varied or len(figure.curves) > 1:
        yield f"Curves: {'; '.join(dict.fromkeys(_curve(figure, curve, varied) for curve in figure.curves))}."
    if fixed := [_phrase(key, figure.keys.get(key, DEFAULTS[key])) for key in keys if key not in varied]:
        yield f"Parameters: {', '.join(fixed)}."
    yield figure.source.conditions
    is_usual = figure.is_from_theorems and not (sampling and sampling.power_rule)
    yield model_sentence(tables, sampling, _MODEL_MEANINGS if is_usual else {})
    yield key_sentences(tables, "95-percent confidence bars")
    if len(tables) > 1 and any(not figure.is_map(panel) for panel, _ in shown):
        yield "Solid lines are the paper model, dashed lines the consistent model, and markers the network."
    if sampling and any(row.cell.simulated for table in tables for row in table.rows):
        disc = f" in a disc of radius {sampling.radius_km:g} km" if sampling.radius_km else ""
        yield f"Each simulated value has {sampling.trials:,} trials{disc}."
    if overlays := dict.fromkeys(overlay.label for panel, _ in shown for overlay in panel.overlays):
        yield f"Other data, drawn as given: {'; '.join(map(safe_text, overlays))}."


def _phrase(key: str, value: Value) -> str:
    if key in _CHOICE_PHRASES:
        return _CHOICE_PHRASES[key].format(value_text(value))
    if value == -math.inf:
        return PARAMETERS[key].minus_infinity
    text = setting_text(PARAMETERS[key], value, digits=5)
    if key == "bs_density_per_km2" and value == DEFAULTS[key]:
        return text.replace(value_text(value, 5), r"$4/\pi$")
    return text.replace("%", "percent")  # LaTeX would take the sign for a comment


def _curve(figure: FigureSpec, curve: Curve, keys: Sequence[str]) -> str:
    """Name a curve, with those of its values for `keys` that its legend and its panels do not show."""
    text = safe_text(series_text(figure, Series(curve.label)) or curve.label)
    values = {**DEFAULTS, **figure.keys, **curve.keys}
    shown = _words(", ".join([text, *(p.title or "" for p in figure.panels if curve.label in p.curves)]))
    hidden = [
        _phrase(key, values[key])
        for key in keys
        if _words(setting_text(PARAMETERS[key], values[key])) not in shown
    ]
    return f"{text} ({', '.join(hidden)})" if hidden else text


def _words(text: str) -> str:
    return f" {' '.join(re.sub('[$,=]', ' ', text).casefold().split())} "


def _joined(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _unread(tables: Sequence[Table], sampling: Sampling | None) -> set[str]:
    """Return the keys that a caption leaves out, since they play no part in this figure."""
    figure = tables[0].figure

    def values(key: str) -> set[Value]:
        swept = {value for axis in figure.axes if axis.key == key for value in axis.values}
        return swept or {{**DEFAULTS, **figure.keys, **curve.keys}[key] for curve in figure.curves}

    metrics = " ".join(panel.metric for panel in figure.panels)
    unread = {"model", *(key for key in _BEYOND_THE_PAPER if values(key) == {0})}
    for keys, is_read in (
        (["duplex"], values("duplex") != {"full"} or "gain" not in metrics),
        (["si_limit_db"], "sia" in values("power_control")),
        (["p0_dbm", "compensation"], values("power_control") != {"fixed"}),
        (
            ["power_control", "p0_dbm", "compensation", "mt_max_power_dbm", "si_limit_db"],
            not (sampling and sampling.power_rule),
        ),
        (["bs_layout", "average_over"], "network" in models_of(tables)),
        (["sinr_threshold_db"], "coverage" in metrics),
        (["edge_percent"], "edge" in metrics),
    ):
        unread |= set() if is_read else set(keys)
    return unread
