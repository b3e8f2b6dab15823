import click

from mixlattice._options import Command, modulus_option, output_options, read_moduli
from mixlattice._output import emit


@click.command(cls=Command)
@click.argument("order", type=int)
@click.option("--classes", default=2, show_default=True, help="Cyclotomic classes, e.")
@click.option("--factors", type=int, help="Keep only the first n factors.")
@modulus_option
@output_options()
def array(
    order: int,
    classes: int,
    factors: int | None,
    moduli: tuple[str, ...],
    form: str | None,
    output: str | None,
) -> None:
    """Build a partially balanced array from GF(ORDER), and count its λ.

    Example: mixlattice array 9 --modulus x^2+x+2
    """
    from algebra import Field
    from designs import cyclotomic_array

    field = Field(order, read_moduli(moduli, [order])[order]) if moduli else order
    built = cyclotomic_array(field, classes, factors)
    emit(form, output, built.tables, built.to_dict, built.layout)
