# The defaults. Override any of them with --configfile FILE or --config KEY=VALUE.

# The sample sheet, relative to the working directory.
samples: workflow/config/samples.tsv

# A sequencer's run folder, in place of the sheet. Each barcode becomes a sample.
run: ""

# With `run`: a sheet that gives barcodes their names and expected maps.
sample_sheet: ""

# The expected sequences (FASTA or GenBank), for samples whose row names none.
reference: ""

# 1 lays out each sample in one job. More split the overlaps, the consensus and the alignments, which
# are most of the work on a large genome, into that many jobs each. The results are the same.
shards: 1

# For samples whose row names none: auto, ava-ont or ava-pb.
preset: auto

# What finds the overlaps: native, or mappy for minimap2's.
overlapper: native

# mdso's own consensus, with its qualities, the BAM and the VCF. All files are then in its coordinates.
consensus: true

# One round of racon on the draft. racon must be on the PATH.
polish: false

# The HTML report.
report: true

# Further arguments of `mdso layout`, such as "--topology circular".
layout_options: ""

# No job asks for more memory, even on a retry. Set it to that of your largest node.
max_mem_mb: 128000
