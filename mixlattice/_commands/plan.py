from typing import Literal

import click

from mixlattice._options import (
    Command,
    modulus_option,
    output_options,
    read_factorial,
    seed_option,
    split_option,
)
from mixlattice._output import emit


@click.command(cls=Command)
@click.argument("factorial", nargs=-1, required=True)
@click.option("--confound", multiple=True, metavar="EFFECT...", help="Generators of the blocks.")
@click.option("--fraction", multiple=True, metavar="EFFECT...", help="Defining generators.")
@click.option("--notation", type=click.Choice(["classical", "ring"]), default="classical")
@split_option
@modulus_option
@seed_option
@output_options()
def plan(
    factorial: tuple[str, ...],
    confound: tuple[str, ...],
    fraction: tuple[str, ...],
    notation: Literal["classical", "ring"],
    split: bool,
    moduli: tuple[str, ...],
    seed: int | None,
    form: str | None,
    output: str | None,
) -> None:
    """Block or fractionate a factorial.

    Example: mixlattice plan "3^2 x 5" --confound AB^2C
    """
    design = read_factorial(factorial, moduli, split).fraction(fraction, notation=notation)
    design = design.confound(confound, notation=notation)
    emit(
        form,
        output,
        lambda: design.tables(notation),
        lambda: design.to_dict(notation),
        lambda: design.layout(seed),
    )
