"""One thin module per subcommand: options in, one call, results out."""
