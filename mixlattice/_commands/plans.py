import click

from mixlattice._options import (
    Command,
    modulus_option,
    output_options,
    read_factorial,
    split_option,
)
from mixlattice._output import emit


@click.command(cls=Command)
@click.argument("factorial", nargs=-1, required=True)
@click.option("--blocks", type=int, required=True, help="The number of blocks.")
@click.option("--resolution", default=1, help="Confound no term of fewer factors than this.")
@click.option("--count", is_flag=True, help="Only count them.")
@split_option
@modulus_option
@output_options()
def plans(
    factorial: tuple[str, ...],
    blocks: int,
    resolution: int,
    count: bool,
    split: bool,
    moduli: tuple[str, ...],
    form: str | None,
    output: str | None,
) -> None:
    """List or count the plans with a given number of blocks.

    Example: mixlattice plans "2^4 x 3^3" --blocks 12 --resolution 2 --count
    """
    from algebra import Table

    found = read_factorial(factorial, moduli, split).plans(blocks, resolution)
    if count:
        emit(
            form, output, lambda: [Table(["count"], [[found.size]])], lambda: {"count": found.size}
        )
    else:
        emit(form, output, found.tables, found.to_dict)
