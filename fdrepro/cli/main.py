"""The `fdrepro` command: exit 2 for misuse, 1 for failure, and never a traceback."""

import io
import os
import sys
import warnings

import click

from fdrepro.cli import catalogue, check, claims, figures, point, studies
from fdrepro.errors import InputError, RunError
from fdrepro.version import __version__


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> object:
        shown: set[str] = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            # What one library deprecates in another is no news for the user.
            if str(message) not in shown and not isinstance(message, DeprecationWarning):
                shown.add(str(message))
                click.echo(f"Warning: {message}", err=True)

        try:
            with warnings.catch_warnings():
                warnings.simplefilter("always", UserWarning)
                warnings.showwarning = show
                return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit, BrokenPipeError):
            raise
        except InputError as error:
            raise _Refusal(str(error)) from None
        except (RunError, OSError) as error:
            raise click.ClickException(str(error)) from None
        except Exception as error:
            if os.environ.get("FDREPRO_TRACEBACK"):
                raise
            cause = f"{type(error).__name__}: {error}"
            raise click.ClickException(f"unexpected {cause}; FDREPRO_TRACEBACK=1 shows where") from None


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="fdrepro")
def main() -> None:
    """Reproduce "Massive MIMO-Enabled Full-Duplex Cellular Networks" (arXiv:1611.03854).

    \b
    Examples:
      fdrepro fig 2
      fdrepro fig 2 --set tx_antennas=200 --format png
      fdrepro point --set users=8 --set "bs_power_dbm=2 W"
      fdrepro sweep si_attenuation_db=-120:5:-60 --curves users=1,5 --metric gain
      fdrepro claims
    """


for _command in (
    figures.fig,
    figures.all_figures,
    figures.compare,
    figures.layout,
    point.point,
    figures.sweep,
    studies.solve,
    studies.optimise,
    figures.rerun,
    claims.claims,
    claims.errata,
    catalogue.list_figures,
    catalogue.params,
    check.check,
):
    main.add_command(_command)


def run() -> None:
    # The matrices are small, so BLAS threads only cost. This must precede numpy's import.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Nothing is shown on a screen, and matplotlib refuses to load under a backend that it cannot find.
    os.environ.pop("MPLBACKEND", None)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    main(prog_name="fdrepro")
