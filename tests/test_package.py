import ast
import doctest
import inspect
import os
import re
import subprocess
import sys
import zipfile
from graphlib import TopologicalSorter

import pytest
from helpers import FDREPRO, ROOT
from surface import public_functions

import fdrepro

# A folder may import only from the levels before its own.
LEVELS = [
    *(
        "errors version arrays",
        "reading",
        "system beamformers",
        "specs analytic montecarlo",
        "closed_forms work",
    ),
    *("tables", "studies paper", "plots", "reproduction", "regression", "cli", "__main__"),
]
PUBLIC_FUNCTIONS = public_functions()


def imports():
    """For each module, those of the package that it imports, anywhere in its text."""
    paths = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in (ROOT / "fdrepro").rglob("*.py")}
    graph = {}
    for name, path in paths.items():
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.ImportFrom)
        ]
        named = {found for n in nodes for a in n.names for found in (n.module, f"{n.module}.{a.name}")}
        graph[name.removesuffix(".__init__")] = (
            named | {f"{module}.__init__" for module in named}
        ) & paths.keys()
    return {
        name: {other.removesuffix(".__init__") for other in others} - {"fdrepro"}
        for name, others in graph.items()
    }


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
        "reading",
        "system",
    }


def test_folders_import_in_one_direction():
    rank = {name: level for level, names in enumerate(LEVELS) for name in names.split()}
    upward = [
        (name, other)
        for name, others in imports().items()
        for other in others
        if name != "fdrepro"
        for own, used in [(name.split(".")[1], other.split(".")[1])]
        if own != used and rank[own] <= rank[used]
    ]
    assert upward == []


def test_only_the_optional_dask_is_imported_inside_a_function():
    inside = {
        ast.unparse(node)
        for path in (ROOT / "fdrepro").rglob("*.py")
        for function in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert inside <= {"import distributed"}


@pytest.mark.parametrize("name", PUBLIC_FUNCTIONS)
def test_a_public_function_explains_its_parameters_and_its_result(name):
    function = PUBLIC_FUNCTIONS[name]
    before, _, returns = inspect.getdoc(function).partition("Returns\n-------")
    listed = before.partition("Parameters\n----------")[2]
    assert returns.strip()
    assert [p for p in inspect.signature(function).parameters if not re.search(rf"\b{p}\b", listed)] == []


@pytest.mark.parametrize("name", ["Scenario", *(name for name in PUBLIC_FUNCTIONS if "." not in name)])
def test_the_example_of_a_public_function_runs(name):
    (test, *_) = doctest.DocTestFinder().find(getattr(fdrepro, name))
    assert doctest.DocTestRunner().run(test) == (0, len(test.examples)) != (0, 0)


def test_no_import_cycle():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_help_loads_no_numerical_library():
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", *FDREPRO[1:], "--help"], capture_output=True, text=True
    )
    assert "click" in loaded.stderr
    assert "numpy" not in loaded.stderr


def test_a_wheel_works_in_any_folder(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert (tmp_path / "site/fdrepro/figures.yaml").read_bytes() == (ROOT / "figures.yaml").read_bytes()

    def output(*command):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, check=True, capture_output=True, text=True
        ).stdout

    assert output(sys.executable, "-c", "import fdrepro; print(fdrepro.__file__)").startswith(str(tmp_path))
    assert "the engines agree" in output(*FDREPRO, "fig", "2")
    assert "holds" in output(*FDREPRO, "check", "fig1")
