"""A regular package, so that the stray `tests` package that gfapy installs cannot shadow it."""
