"""The objects are values: equal by content, fixed, picklable and strict about their fields."""

import pickle

import networkx as nx
import numpy as np
import pytest

from algebra import Field, LimitError, MixlatticeError, MultiplicativeGroup, ProductRing
from designs import Atlas, Factorial, Lattice, mixed_lattice
from geometry import EG, PG, Collineation, flat_lattice, gaussian_binomial, incidence_graph, theta

R = ProductRing(3, 4)
COLLECTIONS = [
    lambda: R.units,
    lambda: R.zero_divisors,
    lambda: R.ideals,
    lambda: R.solve([[4, 3]], ["3x+1"]),
    lambda: PG(2, 2).points,
    lambda: PG(2, 2).flats(1),
    lambda: Factorial("3^2 x 5").confound("AB^2C").confounded,
    lambda: mixed_lattice(36, 6).replicates,
    lambda: Atlas(20),
]


@pytest.mark.parametrize("make", COLLECTIONS)
def test_lazy_collections_are_their_members(make):
    members = list(make())
    assert make() == make() == members == pickle.loads(pickle.dumps(make()))
    assert members[::-1] != make() != members[1:]
    assert (members[-1] in make(), make().count(members[-1])) == (True, 1)
    assert make().index(members[-1]) == len(members) - 1


def test_huge_things_compare_or_refuse_at_once():
    assert mixed_lattice(2**40, 2**20) == mixed_lattice(2**40, 2**20)
    with pytest.raises(LimitError):
        assert PG(30, 2).points == PG(30, 2).points


def test_shared_objects_cannot_be_changed():
    for thing, name in [
        (Field(9), "primitive_element"),
        (R, "idempotents"),
        (Factorial(3), "size"),
    ]:
        with pytest.raises(AttributeError):
            setattr(thing, name, 1)


def test_counts_do_not_overflow_on_numpy_integers():
    assert theta(np.int64(41), np.int8(3)) == sum(3**i for i in range(41))
    assert gaussian_binomial(np.int64(10), np.int64(5), 3) == 1506472167928


def test_numpy_functions_on_ring_arrays():
    a = R([[1, "3x"], [5, "3x+1"]])
    assert np.sum(a) == sum(a.reshape(-1))
    assert np.prod(a, axis=0).tolist() == (a[0] * a[1]).tolist()
    assert np.dot(a, np.transpose(a)).tolist() == (a @ a.T).tolist()
    assert np.concatenate([a, [[0, 1]]]).tolist() == [*a.tolist(), [0, 1]]
    assert (a == -1).tolist() == [[x == -1 for x in row] for row in a]
    assert sorted(R.units) == [u for u in R if u.is_unit]


def test_levels_and_their_runs_agree():
    factorial = Factorial("3^2 x 4^2")
    effect, runs = factorial.effect("ABC"), factorial.to_numpy()
    for level in range(effect.level_count):
        chosen = effect.runs_at(level)
        assert chosen.tolist() == runs[effect.levels() == level].tolist()
        assert chosen.tolist() == effect.runs_at(effect.ring_level(chosen[0])).tolist()


def test_effects_from_vectors():
    factorial = Factorial("3 x 4^2 x 3")
    assert [factorial.effect(e.exponents) for e in factorial.effects] == factorial.effects
    assert set(map(factorial.effect, factorial.geometry.points)) == set(factorial.effects)
    assert str(factorial.effect(factorial.ring([2, 3, "3x", 4]))) == "ABC^2D^2"


def test_graphs_and_classes_of_direct_sums():
    hasse = flat_lattice(PG(1, 2) + PG(1, 3))
    assert nx.is_isomorphic(hasse, nx.cartesian_product(*map(flat_lattice, [PG(1, 2), PG(1, 3)])))
    plane = EG(2, 2) + EG(2, 3)
    assert incidence_graph(plane).number_of_edges() == 72 * 6
    assert {f for c in plane.parallel_classes(1, 1) for f in c} == set(plane.flats(1, 1))


def test_the_suggested_generator_loses_no_main_effect():
    with pytest.raises(MixlatticeError, match="such as") as caught:
        Factorial("2^4").confound("AB CD ABCD")
    suggested = str(caught.value).split()[-1].rstrip(".")
    assert Factorial("2^4").confound("AB CD", suggested).confounded_df[0] == 0


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: theta(2.5, 3), "whole number"),
        (lambda: theta(999999999, 9), "past the limit"),
        (lambda: R.embed(Field(3).galois(2), 4), r"of GF\(3\), not of GF\(4\)"),
        (lambda: PG(1, 4).flat(Field(5).galois([1, 2])), r"of GF\(5\)"),
        (lambda: np.unique(R([1, 2])), "does not apply"),
        (lambda: Factorial("3^2").effect("AB").runs_at(3), "never takes"),
        (lambda: Factorial("9^2", moduli="x^2+1"), "by order"),
        (lambda: Factorial("dose=0,60,120"), r"dose=\[0,60,120\]"),
        (lambda: Factorial("2^4").fraction("ABCD").confound("ABCD"), "defining relation"),
        (lambda: Collineation.cyclic(PG(1, 2) + PG(1, 3)), "summands"),
        (lambda: Lattice(PG(1, 2).flats(0)), "Factorial.confound"),
        (lambda: MultiplicativeGroup(3, 5, field=17), "no subgroup"),
    ],
)
def test_errors_name_the_cause(action, message):
    with pytest.raises(MixlatticeError, match=message):
        action()
