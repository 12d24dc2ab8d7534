"""Warns where a figure would mislead."""

from fdrepro.specs.spec import FigureSpec
from fdrepro.system.sampling import Sampling


def advise(figure: FigureSpec, sampling: Sampling | None, checks_model: bool) -> None:
    """Warn of what the figure's table would not show."""
