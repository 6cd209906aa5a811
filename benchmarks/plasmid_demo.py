"""Rebuild test_data/plasmid/: python -m benchmarks.plasmid_demo [FOLDER]"""

import gzip
import sys
from pathlib import Path

import numpy as np
from Bio import SeqIO
from Bio.Seq import Seq
from Bio.SeqFeature import SeqFeature, SimpleLocation
from Bio.SeqRecord import SeqRecord

from benchmarks.make_test_data import TEST_DATA
from benchmarks.simulator import Genome, Library, Replicon, random_genome, simulate
from benchmarks.simulator.bases import decode

LENGTH = 5400
FEATURES = [
    ("promoter", "promoter", 200, 800, 1),
    ("CDS", "payload", 850, 2350, 1),
    ("polyA_signal", "poly(A)", 2400, 2750, 1),
    ("rep_origin", "ori", 3200, 3800, -1),
    ("CDS", "resistance", 4000, 4860, -1),
]
SUBSTITUTED, DELETED = 1410, range(2950, 2962)


def build(folder: Path) -> None:
    """A map of random sequence, and the reads of a clone that differs from it at two places."""
    (bases,) = random_genome(Replicon(LENGTH), seed=3).sequences
    record = SeqRecord(Seq(decode(bases)), "pDemo", "pDemo", "A simulated plasmid")
    record.annotations = {"molecule_type": "DNA", "topology": "circular"}
    for kind, label, *place in FEATURES:
        record.features.append(
            SeqFeature(SimpleLocation(*place), kind, qualifiers={"label": label})
        )
    folder.mkdir(parents=True, exist_ok=True)
    SeqIO.write(record, folder / "map.gb", "genbank")

    clone = bases.copy()
    clone[SUBSTITUTED] ^= 2
    clone = np.delete(clone, DELETED)
    genome = Genome([Replicon(len(clone), full_length=0.6, name="clone")], [clone])
    library = Library(depth=60, mean_length=2500, error=0.03, junk=0.03)
    reads = simulate(genome, library, seed=3).write_reads(folder / "reads.fq")
    (folder / "reads.fq.gz").write_bytes(gzip.compress(reads.read_bytes(), mtime=0))
    reads.unlink()


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else TEST_DATA / "plasmid")
