"""The shape of the source: no import circles, and no reading of another package's private names."""

import ast
from collections import defaultdict
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parents[1]


def modules():
    """Each installed module's syntax tree, under its dotted name."""
    found = {}
    for folder, prefix in (("polarlab", ()), ("gui", ("polarlab",))):
        for path in (ROOT / folder).rglob("*.py"):
            parts = (*prefix, *path.relative_to(ROOT).with_suffix("").parts)
            name = ".".join(parts).removesuffix(".__init__")
            found[name] = ast.parse(path.read_text(encoding="utf-8"))
    return found


def circles(trees):
    """Imports count wherever they stand, also in functions and under TYPE_CHECKING."""
    graph = nx.DiGraph()
    for name, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                graph.add_edges_from((name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    submodule = f"{node.module}.{alias.name}"
                    graph.add_edge(name, submodule if submodule in trees else node.module)
    return sorted(sorted(each) for each in nx.strongly_connected_components(graph) if len(each) > 1)


def is_private(name):
    return name.startswith("_") and not name.startswith("__")


def package_of(module):
    return ".".join(module.split(".")[:2])


def private_names_defined_in(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            yield node.attr
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id


def private_reads(trees):
    """Uses of `other._name`, where a different package of ours defines that name.

    Without types, a name that this package and one that it imports both define cannot be placed,
    so it counts as foreign.
    """
    owners = defaultdict(set)
    for module, tree in trees.items():
        for name in filter(is_private, private_names_defined_in(tree)):
            owners[name].add(package_of(module))
    imported = defaultdict(set)
    for module, tree in trees.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                imported[package_of(module)].add(package_of(node.module))
    found = set()
    for module, tree in trees.items():
        defined_here = set(private_names_defined_in(tree))
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom):
                if package_of(node.module) != package_of(module):
                    names = {alias.name for alias in node.names} - {"_kernels"}
                    found |= {f"{module}: {name}" for name in names if is_private(name)}
            elif isinstance(node, ast.Attribute) and is_private(node.attr):
                is_own_object = ast.unparse(node.value) in ("self", "cls", "super()")
                own = package_of(module)
                others = owners[node.attr] - {own}
                if own not in owners[node.attr]:
                    is_foreign = bool(others)
                else:
                    is_placed = is_own_object or node.attr in defined_here
                    is_foreign = bool(others & imported[own]) and not is_placed
                if is_foreign:
                    found.add(f"{module}: {ast.unparse(node)}")
    return sorted(found)


def test_no_import_goes_round_in_a_circle():
    assert circles(modules()) == []


def test_no_package_reads_the_private_names_of_another():
    assert private_reads(modules()) == []


def test_both_checks_notice_a_fault():
    sources = {
        "polarlab.a.first": "def f(x):\n from polarlab.b import second\n return x._secret",
        "polarlab.b.second": "from polarlab.a.first import f\nclass C:\n _secret = 1",
    }
    trees = {name: ast.parse(source) for name, source in sources.items()}
    assert circles(trees) == [["polarlab.a.first", "polarlab.b.second"]]
    assert private_reads(trees) == ["polarlab.a.first: x._secret"]
