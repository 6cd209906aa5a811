"""`python -m mdso_cli` is `mdso`."""

from mdso_cli.commands.main import main

main()
