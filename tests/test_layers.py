"""A folder imports only from the layers below it."""

import ast

import pytest

from tests.programs import ROOT

PACKAGE = ROOT / "mdso_cli"
# From the bottom up. Names on one line are siblings, and do not import each other.
LAYERS = [
    "errors progress cpus threads native",
    "eigen",
    "records seriation clustering",
    "adapters",
    "formats.streams",
    "formats.reads formats.paf formats.matrices formats.results",
    "formats.jobs",
    "overlapping",
    "pileup",
    "phasing consensus",
    "assembly.options assembly.steps",
    "assembly.cleaning",
    "assembly.ordering",
    "assembly.joining",
    "assembly.placing",
    "assembly.plain assembly.second_pass assembly.molecules",
    "assembly.audit",
    "assembly.true_ends assembly.diagnosis",
    "assembly.pipeline",
    "aligning evaluation",
    "comparison",
    "report",
    "running",
    "api",
    "commands",
    "__main__",
]
LEVELS = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path.stem != "__init__"]


def layer_of(module):
    (name,) = (name for name in LEVELS if f"{module}.".startswith(f"{name}."))
    return name


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mdso_cli."):
            for alias in node.names:
                yield f"{node.module}.{alias.name}".removeprefix("mdso_cli.")


def test_imports_point_downwards():
    upward = []
    for path in MODULES:
        own = layer_of(".".join(path.relative_to(PACKAGE).with_suffix("").parts))
        for other in map(layer_of, imported_by(path)):
            if other != own and LEVELS[other] >= LEVELS[own]:
                upward.append(f"{path.relative_to(PACKAGE)} imports {other}")
    assert upward == []


@pytest.mark.parametrize("folder", ["assembly", "formats"])
def test_a_stage_holds_about_a_dozen_modules_at_most(folder):
    parents = [path.parent for path in MODULES if path.is_relative_to(PACKAGE / folder)]
    assert max(map(parents.count, parents)) <= 13
