"""All assets: the catalogue's input blocks, and whatever each subject's assets.py and pages.py declare."""

from collections.abc import Iterable
from functools import cache
from graphlib import TopologicalSorter

from assets.framework.asset import Asset, Saved
from warehouse import catalogue
from warehouse.catalogue.spec import BlockSpec
from warehouse.discovery import subject_modules

Node = BlockSpec | Saved | Asset


@cache
def graph() -> dict[str, Node]:
    """By name, each asset after those that it reads."""
    nodes: dict[str, Node] = dict(catalogue.blocks())
    for module in (*subject_modules("assets", "assets"), *subject_modules("assets", "pages")):
        for node in vars(module).values():
            if isinstance(node, Asset | Saved) and nodes.setdefault(node.name, node) is not node:
                raise TypeError(f"two assets are named {node.name}")
    for name, node in nodes.items():
        if unknown := [upstream for upstream in inputs_of(node) if upstream not in nodes]:
            raise TypeError(f"{name} reads {unknown[0]}, which is not an asset")
    order = TopologicalSorter({name: inputs_of(node) for name, node in nodes.items()}).static_order()
    return {name: nodes[name] for name in order}


def load_graph() -> None:
    """For a helper process, which has no need to send it back."""
    graph()


def inputs_of(node: Node) -> list[str]:
    return list(node.inputs) if isinstance(node, Asset) else []


def group_of(node: Node) -> str:
    return "inputs" if isinstance(node, BlockSpec) else node.group


def headline_assets() -> list[str]:
    return [name for name, node in graph().items() if isinstance(node, Asset) and node.headlines]


def with_upstream(names: Iterable[str]) -> list[str]:
    wanted = set(names)
    for name, node in reversed(graph().items()):
        if name in wanted:
            wanted.update(inputs_of(node))
    return [name for name in graph() if name in wanted]


def with_downstream(names: Iterable[str]) -> list[str]:
    wanted = set(names)
    for name, node in graph().items():
        if wanted.intersection(inputs_of(node)):
            wanted.add(name)
    return [name for name in graph() if name in wanted]


def results_version(names: Iterable[str]) -> list[str]:
    """Of the code behind these assets and all that they read."""
    return [node.code_version for name in with_upstream(names) if isinstance(node := graph()[name], Asset)]


def slow_assets() -> list[str]:
    return [name for name, node in graph().items() if isinstance(node, Asset) and node.is_slow]
