import click

from mixlattice._options import Command, modulus_option, output_options, read_moduli
from mixlattice._output import emit

_TABLES_SHOWN = 16


@click.command(cls=Command)
@click.argument("orders", nargs=-1, required=True, type=int)
@click.option("--multiplicative", is_flag=True, help="Banerjee's cyclic group instead.")
@click.option("--tables", is_flag=True, help="Add the + and * tables of a ring above order 16.")
@modulus_option
@output_options()
def ring(
    orders: tuple[int, ...],
    multiplicative: bool,
    tables: bool,
    moduli: tuple[str, ...],
    form: str | None,
    output: str | None,
) -> None:
    """Join fields into one ring: idempotents, ideals and units.

    Example: mixlattice ring 3 4
    """
    from algebra import Field, MultiplicativeGroup, ProductRing

    if multiplicative:
        group = MultiplicativeGroup(*orders)
        for order, modulus in read_moduli(moduli, [group.field.order]).items():
            group = MultiplicativeGroup(*orders, field=Field(order, modulus))
        emit(form, output, group.tables, group.to_dict)
        return
    chosen = read_moduli(moduli, [Field(order).order for order in orders])
    product = ProductRing(*(Field(order, chosen.get(order)) for order in orders))
    operations = "+*" if tables or product.order <= _TABLES_SHOWN else ""
    emit(
        form,
        output,
        lambda: [*product.tables(), *map(product.operation_table, operations)],
        product.to_dict,
    )
