from typing import Any

import click

from mixlattice._options import Command, output_options, plot_option
from mixlattice._output import chosen_format, emit
from mixlattice._table_options import read_arguments, spare_input, table_options, warn_of


@click.command(cls=Command)
@click.option("--response", required=True, metavar="COL", help="The column to analyse.")
@table_options
@click.option("--decimal", type=click.Choice([".", ","]), help="Default: detect it.")
@click.option("--recover", is_flag=True, help="Recover inter-block information by REML.")
@click.option("--exact", is_flag=True, help="Give sums of squares as fractions.")
@plot_option
@output_options()
def analyse(
    response: str,
    recover: bool,
    exact: bool,
    plot: str | None,
    form: str | None,
    output: str | None,
    **given: Any,
) -> None:
    """Analyse an experiment in a CSV, TSV or xlsx FILE.

    Example: mixlattice analyse npk.csv --response yield --factors N P K --blocks block
    """
    import designs

    spare_input(given["file"], output=output, plot=plot)
    arguments = read_arguments(response=response, **given)
    result = designs.analyse(response=response, recover=recover, exact=exact, **arguments)
    warn_of(result, form, output)
    if plot:
        from mixlattice import plots

        plots.save(plots.half_normal(result), plot)
    if chosen_format(form, output) == "csv":
        emit(form, output, lambda: [result._full_table()], result.to_dict)
    else:
        emit(form, output, result.tables, result.to_dict)
