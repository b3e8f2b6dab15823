"""Whatever is typed or saved, only our own errors come out, and what is accepted reads back."""

import json
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from algebra import MixlatticeError, ProductRing
from designs import Factorial
from mixlattice import load

SAMPLES = sorted((Path(__file__).parent / "samples" / "designs-1").glob("*.json"))
many = settings(max_examples=500)


def scrambled(*pieces):
    odd = [
        "²",
        "٣",
        "\0",
        "\n",
        " ",
        "9" * 30,
        "-",
        "(",
        ")",
        "^",
        "=",
        ",",
        "0",
        "1",
        "2",
        "3",
        "4",
    ]
    return st.lists(st.sampled_from([*pieces, *odd]), max_size=9).map("".join) | st.text()


@many
@given(scrambled("x", "×", "Z", "*", "[", "]", '"', "N", "N=", "=[a,b]", "6", ";", "3^2"))
def test_factorials(text):
    with suppress(MixlatticeError):
        factorial = Factorial(text)
        assert eval(repr(factorial)) == factorial


@many
@given(
    st.sampled_from(["3^2x4^2", "6x4", "Z4xZ6", "2^27", "A=9,AB=9,x=2"]),
    scrambled("A", "B", "C", "A_1", "F1", "I", "x", "^x", "^(x+1)", ":", "*", "{", "}", "^4", "+"),
    st.sampled_from(["classical", "ring"]),
)
def test_effects(factorial, text, notation):
    with suppress(MixlatticeError):
        plan = Factorial(factorial).confound(text, notation=notation)
        assert (
            plan.factorial.confound([e.text(notation) for e in plan.generators], notation=notation)
            == plan
        )


@many
@given(scrambled("x", "+", "3x", "x^", "*", "**"))
def test_ring_elements(text):
    ring = ProductRing(3, 4, 25)
    with suppress(MixlatticeError):
        assert ring(str(ring(text))) == ring(text)


values = st.sampled_from(
    [None, True, -1, 0, 1, 2, 10**30, 1.5, "", "x", [], [[]], [[[]]], {}, [1], [[0, 0]]]
)


@many
@given(st.sampled_from(SAMPLES), values, st.randoms(use_true_random=True))
def test_saved_designs(tmp_path_factory, sample, value, random):
    content = json.loads(sample.read_text())

    def places(node):
        keys = (
            node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ()
        )
        for key in keys:
            yield node, key
            yield from places(node[key])

    node, key = random.choice(list(places(content["design"])))
    node[key] = value
    path = tmp_path_factory.getbasetemp() / "fuzzed.json"
    path.write_text(json.dumps(content))
    with suppress(MixlatticeError):
        design = load(path)
        assert (
            len(design.layout().to_numpy())
            == design.runs
            == design.to_dict().get("runs", design.runs)
        )


@given(st.binary() | st.just(b"[" * 100_000))
def test_files_of_any_bytes(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "bytes.json"
    path.write_bytes(content)
    try:
        load(path)
    except MixlatticeError as error:
        assert "bytes.json" in str(error)
