"""FASTA, FASTQ and BAM."""
