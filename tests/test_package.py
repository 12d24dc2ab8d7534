import ast
import doctest
import inspect
import os
import re
import subprocess
import sys
import zipfile
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest
from helpers import FDREPRO, ROOT
from surface import public_functions

import fdrepro

# A folder may import only from the floors before its own.
FLOORS = [
    "errors version arrays",
    "parsing",
    "system beamformers workers",
    "analytic montecarlo",
    "closed_forms evaluation",
    "figures.specs",
    "figures.tables",
    "figures.plots figures.runs",
    "figures.files",
    "figures.result",
    "figures.figure",
    "studies paper",
    "regression",
    "cli",
    "__main__",
]
PUBLIC_FUNCTIONS = public_functions()


def imported_names(source, package):
    """Return every dotted name that a module of `package` imports, in any form and anywhere in its text."""
    names = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names |= {module, *(f"{module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            names |= {name.value for name in node.args if isinstance(name, ast.Constant)}
    return names


@cache
def imports():
    """For each module, those of the package that it imports."""
    names = {}
    for path in (ROOT / "fdrepro").rglob("*.py"):
        parts = path.relative_to(ROOT).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        names[module] = imported_names(path.read_text("utf-8"), ".".join(parts[:-1]))
    return {module: imported & names.keys() - {"fdrepro"} for module, imported in names.items()}


@pytest.mark.parametrize(
    "line",
    [
        *(
            "import fdrepro.cli",
            "import os, fdrepro.cli as c",
            "from fdrepro import cli",
            "from .. import cli",
        ),
        *("import_module('fdrepro.cli').main", "importlib.import_module('fdrepro.cli')"),
    ],
)
def test_every_form_of_import_is_seen(line):
    assert "fdrepro.cli" in imported_names(line, "fdrepro.system")


def reached_from(prefix):
    graph = imports()
    reached = {name for name in graph if name.startswith(prefix)}
    while more := {other for name in reached for other in graph[name]} - reached:
        reached |= more
    return reached


def test_the_engines_share_no_formula():
    shared = reached_from("fdrepro.analytic") & reached_from("fdrepro.montecarlo")
    assert {name.split(".")[1] for name in shared} == {
        "arrays",
        "errors",
        "parsing",
        "system",
    }


def test_folders_import_in_one_direction():
    floor = {folder: number for number, folders in enumerate(FLOORS) for folder in folders.split()}

    def folder_of(module):
        return next(folder for folder in floor if f"{module}.".startswith(f"fdrepro.{folder}."))

    upward = [
        (name, other)
        for name, others in imports().items()
        for other in others
        if name != "fdrepro"
        if folder_of(name) != folder_of(other) and floor[folder_of(name)] <= floor[folder_of(other)]
    ]
    assert upward == []


def test_only_the_optional_dask_and_pyplot_are_imported_inside_a_function():
    inside = {
        ast.unparse(node)
        for path in (ROOT / "fdrepro").rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert inside <= {"import distributed", "from matplotlib import pyplot"}


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_explains_its_parameters_and_its_result(name):
    function = PUBLIC_FUNCTIONS[name]
    before, _, returns = inspect.getdoc(function).partition("Returns\n-------")
    listed = before.partition("Parameters\n----------")[2]
    assert returns.strip()
    assert [p for p in inspect.signature(function).parameters if not re.search(rf"\b{p}\b", listed)] == []


@pytest.mark.parametrize(
    "name", ["Scenario", "Station", *(name for name in PUBLIC_FUNCTIONS if "." not in name)]
)
def test_the_example_of_a_public_function_runs(name):
    (test, *_) = doctest.DocTestFinder().find(getattr(fdrepro, name))
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples)) != (0, 0)


def test_no_import_cycle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_help_loads_no_numerical_library():
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", *FDREPRO[1:], "--help"],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert "click" in loaded.stderr
    assert "numpy" not in loaded.stderr


def test_a_wheel_works_in_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True, timeout=120)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/fdrepro/figures.yaml").read_bytes() == (ROOT / "figures.yaml").read_bytes()

    def output(*command):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True, timeout=120
        ).stdout

    assert output(sys.executable, "-c", "import fdrepro; print(fdrepro.__file__)").startswith(str(tmp_path))
    assert "the engines agree" in output(*FDREPRO, "fig", "1", "--trials=400", "--jobs=1")
    assert "holds" in output(*FDREPRO, "check", "fig1", "--jobs=1")
