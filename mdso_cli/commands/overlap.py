"""`mdso overlap`."""

import click


@click.command("overlap")
def command() -> None:
    """Overlap reads all against all, and write PAF."""
    raise click.ClickException("not built yet")
