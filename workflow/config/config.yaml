# The defaults. Override any of them with --configfile FILE or --config KEY=VALUE.

# The sample sheet, relative to the working directory.
samples: workflow/config/samples.tsv

# A sequencer's run folder, in place of the sheet. Each barcode becomes a sample.
run: ""

# 1 lays out each sample from its reads in one job, which is fastest by far. More split an
# all-against-all overlap into that many jobs, for genomes that outgrow one machine.
shards: 1

# For samples whose row names none: auto, ava-ont or ava-pb.
preset: auto

# mdso's own consensus sequence.
consensus: true

# One round of racon on the draft. racon must be on the PATH.
polish: false

# The HTML report, which needs mdso's `report` extra.
report: true

# Further arguments of `mdso layout`, such as "--topology circular".
layout_options: ""

# No job asks for more memory, even on a retry. Set it to that of your largest node.
max_mem_mb: 128000
