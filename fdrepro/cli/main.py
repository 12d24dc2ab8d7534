"""Defines the `fdrepro` command, which exits with 2 for misuse and 1 for failure, without a traceback."""

import io
import os
import sys
import warnings
from contextlib import chdir
from importlib import import_module
from pathlib import Path

import click

from fdrepro.cli.assignments import join_assignments
from fdrepro.errors import IS_COMMAND, InputError, RunError, choose
from fdrepro.version import __version__
from fdrepro.workers.memory import reuse_freed_memory

# Each command's module, function and summary. A module is loaded only when its command is called.
COMMANDS = {
    "fig": ("figures", "fig", "Build one figure: plot, CSV and JSON record."),
    "all": ("figures", "all_figures", "Build every figure."),
    "compare": ("figures", "compare", "Draw a figure under all three models, and print their gaps."),
    "layout": ("figures", "layout", "Draw one network with its cells and terminals."),
    "point": ("point", "point", "Evaluate one scenario, by analysis and by simulation."),
    "sweep": ("figures", "sweep", "Plot any metric against one key, or map it against two."),
    "solve": ("searches", "solve", "Find where a metric crosses a value."),
    "optimise": ("searches", "optimise", "Find the best antenna split, or the best powers."),
    "rerun": ("figures", "rerun", "Repeat a run from its JSON record."),
    "claims": ("claims", "claims", "Test the statements of the paper's Sections VI and VII."),
    "errata": ("claims", "errata", "List the confirmed misprints, with printed and true values."),
    "list": ("catalogue", "list_figures", "List the figures."),
    "params": ("catalogue", "params", "List the scenario keys and the metrics."),
    "check": ("check", "check", "Compare recomputed figure data and claims with the baseline."),
}
_ALIASES = {"optimize": "optimise", "analyse": "point", "analyze": "point"}


class _Refusal(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module, function, _ = COMMANDS[cmd_name]
        # As it loads, matplotlib prefers the current folder's matplotlibrc to any other. Ours is empty.
        with chdir(Path(__file__).parent):
            command: click.Command = getattr(import_module(f"fdrepro.cli.{module}"), function)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if ctx.resilient_parsing:  # a shell is completing a half-typed line
            return super().resolve_command(ctx, args)
        name = choose(args[0], [*COMMANDS, *_ALIASES], "command")
        name = _ALIASES.get(name, name)
        command = self.get_command(ctx, name)
        assert command
        return name, command, join_assignments(command, args[1:])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, summary) for name, (_, _, summary) in COMMANDS.items()])

    def invoke(self, ctx: click.Context) -> object:
        shown: set[str] = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            # What one library deprecates in another is no news for the user.
            if str(message) not in shown and not isinstance(message, DeprecationWarning):
                shown.add(str(message))
                click.echo(f"Warning: {message}", err=True)

        before = IS_COMMAND.set(True)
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
        except MemoryError:
            raise click.ClickException(
                "out of memory; close other programs, or ask for fewer points, antennas or --jobs"
            ) from None
        except Exception as error:
            if os.environ.get("FDREPRO_TRACEBACK"):
                raise
            cause = f"{type(error).__name__}: {error}"
            raise click.ClickException(f"unexpected {cause}; FDREPRO_TRACEBACK=1 shows where") from None
        finally:
            IS_COMMAND.reset(before)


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


def run() -> None:
    # The matrices are small, so BLAS threads only cost. This must precede numpy's import.
    for name in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Nothing is shown on a screen, and matplotlib refuses to load under a backend that it cannot find.
    os.environ.pop("MPLBACKEND", None)
    if folder := os.environ.get("MPLCONFIGDIR"):  # commands are loaded from another folder
        os.environ["MPLCONFIGDIR"] = str(Path(folder).absolute())
    reuse_freed_memory()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # On Windows, click would otherwise take the * of 2*pi for a pattern of file names.
    main(prog_name="fdrepro", windows_expand_args=False)
