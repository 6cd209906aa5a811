# The defaults. Override any of them with --configfile FILE or --config KEY=VALUE.

# The sample sheet, relative to the working directory.
samples: workflow/config/samples.tsv

# Overlap jobs per sample. More of them finish sooner on a cluster, and each needs less memory.
shards: 4

# For samples whose row names none: ava-ont for nanopore, ava-pb for PacBio.
preset: ava-ont

# One round of racon, which must be on the PATH.
polish: false

# The HTML report, which needs mdso's `report` extra.
report: true

# Further arguments of `mdso layout`, such as "--topology circular".
layout_options: ""
