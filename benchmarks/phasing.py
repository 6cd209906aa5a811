"""Score `mdso layout --haplotypes` and WhatsHap on the same reads, in a Markdown table.

WhatsHap is given mdso's consensus, alignments and sites, and the true number of haplotypes.
"""

import argparse
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import pandas as pd
import pysam
from scipy.optimize import linear_sum_assignment

from benchmarks import markdown
from benchmarks.programs import MDSO, Command, run
from benchmarks.simulator import Genome, Library, Replicon, simulate
from benchmarks.simulator.bases import random_bases, substitute

LIBRARY = Library(mean_length=10_000, error=0.03)
INDELS_PER_SUBSTITUTION = 0.1


class Mixture(NamedTuple):
    depths: Sequence[int]
    divergence: float  # substitutions per base between any two haplotypes
    length: int = 300_000


SETS = {
    "diploid": Mixture((15, 15), 0.001),
    "diploid-sparse": Mixture((15, 15), 0.0003),
    "rare-strain": Mixture((50, 8), 0.004),
    "three-strains": Mixture((30, 18, 10), 0.004),
    "tetraploid": Mixture((15, 15, 15, 15), 0.004),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.phasing", description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help=", ".join(SETS))
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.sets) - set(SETS):
        parser.error(f"no such set: {', '.join(sorted(unknown))}")
    print(markdown.head("set", "phaser", "reads phased", "of those right", "blocks", "CPU seconds"))
    for name in options.sets or SETS:
        with TemporaryDirectory() as scratch:
            for number, row in enumerate(score_set(SETS[name], Path(scratch), options.seed)):
                print(markdown.row(["" if number else name, *row]), flush=True)


def score_set(mixture: Mixture, folder: Path, seed: int) -> Iterator[list[str]]:
    """mdso's time is what `--haplotypes` adds to a run with `--bam` and `--vcf`."""
    reads, log, ploidy = folder / "reads.fq", folder / "log", len(mixture.depths)
    truth = write_reads(mixture, reads, seed)
    contigs, bam, sites, tags = (folder / name for name in ("c.fa", "r.bam", "s.vcf", "tags.tsv"))
    layout: Command = [MDSO, "layout", "-t1", reads, "--consensus", contigs]
    layout = [*layout, "--bam", bam, "--vcf", sites]
    seconds = cpu_seconds([*layout, "--haplotypes", tags], log) - cpu_seconds(layout, log)
    yield ["mdso", *figures(pd.read_csv(tags, sep="\t"), truth), f"{seconds:.1f}"]

    genotypes, phased = folder / "genotypes.vcf", folder / "phased.vcf.gz"
    write_genotypes(sites, genotypes, ploidy)
    pysam.faidx(str(contigs))
    shared: Command = ["--ignore-read-groups", "--reference", contigs]
    method = ["phase"] if ploidy == 2 else ["polyphase", f"--ploidy={ploidy}"]
    seconds = cpu_seconds(["whatshap", *method, *shared, "-o", phased, genotypes, bam], log)
    pysam.tabix_index(str(phased), preset="vcf")
    tagging: Command = ["haplotag", f"--ploidy={ploidy}", "--output-haplotag-list", tags]
    seconds += cpu_seconds(["whatshap", *tagging, *shared, phased, bam], log)
    rows = pd.read_csv(tags, sep="\t", header=0, names=["read", "haplotype", "block", "contig"])
    rows = rows[rows.haplotype != "none"].drop_duplicates("read")
    yield [f"WhatsHap `{method[0]}`", *figures(rows, truth), f"{seconds:.1f}"]


def write_reads(mixture: Mixture, path: Path, seed: int) -> dict[str, int]:
    """Gives each read's haplotype."""
    rng, rate = np.random.default_rng(seed), mixture.divergence / 2
    ancestor, replicons, sequences = random_bases(mixture.length, rng), [], []
    for number, depth in enumerate(mixture.depths):
        kept = rng.random(mixture.length) > rate * INDELS_PER_SUBSTITUTION
        sequences.append(substitute(ancestor, rate, rng)[kept])
        replicons.append(Replicon(int(kept.sum()), False, depth, name=f"haplotype{number}"))
    sample = simulate(Genome(replicons, sequences), LIBRARY, seed=seed)
    sample.write_reads(path)
    rows = sample.segments
    return {
        sample.names[read]: int(own) for read, own in zip(rows.read, rows.replicon, strict=True)
    }


def write_genotypes(sites: Path, genotypes: Path, ploidy: int) -> None:
    """Each site as a heterozygous call, with as many copies of its allele as its share suggests."""
    with pysam.VariantFile(str(sites)) as found, genotypes.open("w") as out:
        print(str(found.header).rstrip("\n"), "FORMAT", "sample", sep="\t", file=out)
        for site in found:
            copies = min(max(round(site.info["AF"][0] * ploidy), 1), ploidy - 1)
            genotype = "/".join("0" * (ploidy - copies) + "1" * copies)
            print(str(site).rstrip("\n"), "GT", genotype, sep="\t", file=out)


def cpu_seconds(command: Command, log: Path) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    run(command, log)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def figures(rows: pd.DataFrame, truth: dict[str, int]) -> list[str]:
    """A read is right under the numbering of its block's haplotypes that suits most reads."""
    blocks = rows.assign(source=rows.read.map(truth)).groupby(["contig", "block"])
    tables = [pd.crosstab(block.haplotype, block.source).to_numpy() for _, block in blocks]
    right = sum(table[linear_sum_assignment(table, maximize=True)].sum() for table in tables)
    return [f"{len(rows) / len(truth):.1%}", f"{right / max(len(rows), 1):.1%}", str(len(tables))]


if __name__ == "__main__":
    main()
