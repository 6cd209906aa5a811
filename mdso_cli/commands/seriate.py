"""`mdso seriate`."""

from collections.abc import Callable
from typing import Any

import click

from mdso_cli.commands.common import output_option, verbosity_options
from mdso_cli.commands.console import Console
from mdso_cli.commands.startup import start_libraries
from mdso_cli.seriation.settings import CHOICES, RANGES, Settings


def _setting(flag: str, *aliases: str, help: str) -> Callable[[Any], Any]:
    """An option that takes its default and its allowed values from `Settings`."""
    name = flag.removeprefix("--").replace("-", "_")
    is_choice = name in CHOICES
    return click.option(
        flag,
        *aliases,
        type=click.Choice(CHOICES[name]) if is_choice else click.IntRange(*RANGES[name]),
        metavar=None if is_choice else "N",
        default=getattr(Settings, name),
        help=help,
    )


def _check_encoding(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    try:
        "a".encode(name or "ascii")
    except (LookupError, ValueError):
        raise click.BadParameter(f"{name!r} is no text encoding. Try cp1252 or cp932.") from None
    return name


@click.command("seriate")
@click.argument("path", metavar="MATRIX")
@output_option
@click.option("--circular", is_flag=True, help="The items lie on a ring, not on a line.")
@click.option(
    "--robust",
    is_flag=True,
    help="Set aside the items that link distant parts, order the others, and put them back.",
)
@click.option(
    "--set-aside", metavar="FILE", help="With --robust: list those items here, one per line."
)
@_setting("--method", help="Follow the embedded curve, or just sort by one eigenvector or angle.")
@_setting("--dimensions", "-d", help="Eigenvectors in the embedding.")
@_setting("--neighbors", "-k", help="Neighbours that each local line is fitted to.")
@_setting("--merge-window", help="Items compared at the ends of pieces to merge them.")
@_setting("--laplacian", help="By default random-walk; unnormalized for spectral on a line.")
@click.option("--normalize/--no-normalize", help="Even out uneven sampling: divide by degrees.")
@_setting("--scaling", help="Weights of the eigenvectors; sqrt is 1/sqrt(k).")
@_setting("--diffusion-time", help="The exponent of diffusion scaling.")
@_setting("--update", help="How similarity falls with distance along a local line.")
@click.option(
    "--format",
    "form",
    type=click.Choice(["grid", "edges"]),
    help="Whether a text file is a full matrix or an edge list, if it is in doubt.",
)
@click.option(
    "--encoding",
    metavar="NAME",
    callback=_check_encoding,
    help="Code page of a text file that is neither Unicode nor Windows-1252.",
)
@click.option("--decimal", type=click.Choice([".", ","]), help="Decimal mark, if it is in doubt.")
@click.option("--no-header", is_flag=True, help="Leave out the header line.")
@verbosity_options
def command(
    path: str,
    output: str,
    set_aside: str | None,
    form: str | None,
    encoding: str | None,
    decimal: str | None,
    no_header: bool,
    quiet: bool,
    verbose: bool,
    **choices: Any,
) -> None:
    """Order the items of any similarity matrix.

    MATRIX is CSV or TSV with or without labels, an edge list, .npy, .npz or Matrix Market; "-" is
    standard input. It must be square, symmetric and non-negative, with larger values for more
    similar items. The result is a table of component, rank and item.

    \b
    mdso seriate similarity.csv -o order.tsv
    mdso seriate --circular phases.npy
    mdso seriate --robust contacts.tsv --set-aside suspects.txt
    """
    if set_aside is not None and not choices["robust"]:
        raise click.UsageError("--set-aside needs --robust, which sets items aside.")

    start_libraries()
    from mdso_cli.formats.matrices.cells import Dialect
    from mdso_cli.formats.matrices.files import read_matrix, write_items, write_order
    from mdso_cli.formats.streams.outputs import Outputs
    from mdso_cli.seriation import seriate

    console = Console(quiet, verbose)
    with Outputs([output, set_aside], inputs=[path]) as outputs:
        matrix = read_matrix(path, Dialect(form, encoding, decimal), console)
        items, entries = matrix.values.shape[0], matrix.values.count_nonzero()
        console.note(f"Read a matrix of {items:,} × {items:,}, with {entries:,} non-zero cells")
        console.detail(", ".join(f"{name}={value}" for name, value in sorted(choices.items())))
        result = seriate(matrix.values, **choices)
        for warning in result.warnings:
            console.warn(warning)
        with outputs.open(output) as stream:
            write_order(stream, matrix, result, header=not no_header)
        if set_aside is not None:
            with outputs.open(set_aside) as stream:
                write_items(stream, matrix, result.set_aside.tolist())

    if choices["robust"]:
        console.note(f"Set aside {len(result.set_aside):,} of {items:,} items, and put them back")
    components, pieces = result.component.max() + 1, result.piece.max() + 1
    console.note(f"Ordered {components:,} connected component{'s' * int(components > 1)}")
    if pieces > components:
        advice = (
            "They may be separate chains or rings, tied only by items that were set aside."
            if choices["robust"]
            else "Try a larger --neighbors or --merge-window."
        )
        console.warn(
            f"{pieces - components:,} stretch(es) of the order could not be joined to the rest of "
            f"their component, and follow it. {advice}"
        )
