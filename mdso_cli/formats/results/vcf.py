"""The sites at which the reads disagree, as VCF 4.2."""

from collections import defaultdict
from typing import BinaryIO

import numpy as np

from mdso_cli import __version__
from mdso_cli.records.layout import contig_name
from mdso_cli.records.pileup import Aligned, Phasing

_FIELDS = (
    ("INFO", "DP", 1, "Integer", "Reads that span the site"),
    ("INFO", "AF", "A", "Float", "Share of the alternative allele, of the reads that show either"),
    ("INFO", "ADF", "R", "Integer", "Reads of each allele on the forward strand"),
    ("INFO", "ADR", "R", "Integer", "Reads of each allele on the reverse strand"),
    ("FORMAT", "GT", 1, "String", "The allele of each haplotype of the block"),
    ("FORMAT", "PS", 1, "Integer", "The phase block, by the position of its first site"),
)
_COLUMNS = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]


def write_vcf(stream: BinaryIO, aligned: Aligned) -> None:
    """A line for each alternative allele. Only a phased run has a sample's column."""
    sites, contigs, phasing = aligned.pileup.sites, aligned.consensus.bases, aligned.phasing
    header = [
        "##fileformat=VCFv4.2",
        f"##source=mdso {__version__}",
        *(f"##contig=<ID={contig_name(n)},length={len(seq)}>" for n, seq in enumerate(contigs)),
        *('##{}=<ID={},Number={},Type={},Description="{}">'.format(*field) for field in _FIELDS),
        "\t".join(_COLUMNS + ["FORMAT", "sample"] * (phasing is not None)),
    ]
    genotypes, shares = _genotypes(phasing) if phasing else {}, sites.share
    lines = []
    for site, contig in enumerate(sites.contig.tolist()):
        start, removed = int(sites.position[site]), int(sites.removed[site])
        position, *alleles = _alleles(contigs[contig], start, removed, sites.added[site])
        counts = "ADF={},{};ADR={},{}".format(*sites.forward[site], *sites.reverse[site])
        cells = [contig_name(contig), str(position), ".", *alleles, f"{sites.quality[site]:.0f}"]
        cells += ["PASS", f"DP={sites.depth[site]};AF={shares[site]:.3f};{counts}"]
        if phasing:
            cells += ["GT:PS", genotypes.get(site, "0/1:.")]
        lines.append((contig, position, "\t".join(cells)))
    lines.sort(key=lambda line: line[:2])  # an indel's line stands a base before its site
    stream.writelines(f"{line}\n".encode() for line in [*header, *(text for *_, text in lines)])


def _alleles(contig: bytes, start: int, removed: int, added: bytes) -> tuple[int, str, str]:
    """POS, REF and ALT. No allele may be empty, so an indel takes a neighbouring base along."""
    if start + removed > len(contig):  # of a deletion across a circle's origin, the part before it
        removed = len(contig) - start
    before = start > 0 and not (removed and added)
    after = start == 0 and not (removed and added)
    first, stop = start - before, start + removed
    alternative = contig[first:start] + added + contig[stop : stop + after]
    return first + 1, contig[first : stop + after].decode().upper(), alternative.decode().upper()


def _genotypes(phasing: Phasing) -> dict[int, str]:
    rows = phasing.genotypes
    alleles = defaultdict(list)
    for site, block, allele in np.column_stack((rows.site, rows.block, rows.allele)).tolist():
        alleles[site, block].append(str(allele) if allele >= 0 else ".")
    return {site: f"{'|'.join(each)}:{block}" for (site, block), each in alleles.items()}
