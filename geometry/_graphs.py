"""Geometries as networkx graphs. Nodes are the flats themselves."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from algebra import _limits
from geometry._affine import EG
from geometry._projective import PG

if TYPE_CHECKING:
    from networkx import DiGraph, Graph


def incidence_graph(space: PG | EG, lower: int = 0, upper: int = 1) -> Graph:
    """The bipartite graph of containment between the flats of two dimensions.

    >>> incidence_graph(PG(2, 2)).number_of_edges()
    21
    """
    import networkx as nx

    graph = nx.Graph()
    _add_layers(graph, space, sorted({lower, upper}))
    return graph


def flat_lattice(space: PG | EG) -> DiGraph:
    """The Hasse diagram of all flats: an edge from each to those that cover it."""
    import networkx as nx

    graph = nx.DiGraph()
    _add_layers(graph, space, list(range(-isinstance(space, PG), space.dimension + 1)))
    return graph


def _add_layers(graph: Graph, space: PG | EG, dimensions: list[int]) -> None:
    sizes = [space.flats(d).size for d in dimensions]
    pairs = sum(sizes) + sum(a * b for a, b in pairwise(sizes))
    _limits.require(pairs, 10 * _limits.LISTED, "pairs of flats to compare", "Use space.flats().")
    layers: list[dict[Any, frozenset[Any]]] = []
    for dimension in dimensions:
        layers.append({flat: frozenset(flat.points) for flat in space.flats(dimension)})
        graph.add_nodes_from(layers[-1], dimension=dimension)
    for below, above in pairwise(layers):
        graph.add_edges_from(
            (small, large)
            for small, inner in below.items()
            for large, outer in above.items()
            if inner <= outer
        )
