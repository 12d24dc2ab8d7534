"""Describes the public surface as plain data, so that two releases can be compared."""

import dataclasses
import hashlib
import inspect

import click

import fdrepro
from fdrepro.cli.main import main


def public_functions():
    functions = {name: getattr(fdrepro, name) for name in fdrepro.__all__}
    for module in ("beamformers", "closed_forms"):
        functions |= {f"{module}.{n}": getattr(functions[module], n) for n in functions[module].__all__}
    return {name: function for name, function in functions.items() if inspect.isfunction(function)}


def signatures():
    """Return the parameters of each public function as [name, kind, default]."""
    return {
        name: [[p.name, p.kind.name, repr(p.default)] for p in inspect.signature(f).parameters.values()]
        for name, f in public_functions().items()
    }


def result_fields():
    """Return the fields of what each public function returns, in their order."""
    scenario = fdrepro.Scenario()
    results = {
        "analyse": fdrepro.analyse(scenario),
        "simulate": fdrepro.simulate(scenario, 50),
        "sweep": fdrepro.sweep(scenario, {"users": [1]}),
        "solve": fdrepro.solve(scenario, "users", between=(1, 2)),
        "optimise_antennas": fdrepro.optimise_antennas(scenario, 14),
        "point": fdrepro.point(scenario, "sum", trials=None),
        "point.verdict": fdrepro.point(scenario, "sum", trials=None).verdict,
        "samples": fdrepro.samples(scenario, 2),
        "samples.uplink": fdrepro.samples(scenario, 2).uplink,
        "figure.gaps": _small_figure().gaps[0],
        "Station": fdrepro.Station,
    }
    return {name: [field.name for field in dataclasses.fields(result)] for name, result in results.items()}


def _small_figure():
    overlay = {"x": [-100], "y": [3]}
    keys = {"si_attenuation_db": [-100, -90], "model": "paper"}
    return fdrepro.figure(5, no_mc=True, overlay=overlay, panel="a", match="sia", **keys)


def figure_attributes():
    return [name for name in dir(_small_figure()) if not name.startswith("_")]


def flags(group=main, prefix=""):
    """Return each command's options as {flag: [is a switch, repeats, is required, default]}."""
    found, context = {}, click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            found |= flags(command, f"{name} ")
        found[prefix + name] = {
            flag: [p.is_flag, p.multiple, p.required, p.default if isinstance(p.default, str) else None]
            for p in command.params
            if isinstance(p, click.Option)
            for flag in p.opts
        }
    return found


def row_names(rows):
    """Return a digest of a CSV's header and of all in its rows but the three values."""
    text = repr([list(rows[0]), *(list(row.values())[:-3] for row in rows)])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
