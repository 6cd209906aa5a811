"""Rebuild test_data/: python -m benchmarks.make_test_data [FOLDER]"""

import gzip
import subprocess
import sys
from pathlib import Path

from benchmarks.simulator import Library, Repeat, Replicon, Sample, random_genome, simulate

TEST_DATA = Path(__file__).parent.parent / "test_data"


def samples() -> dict[str, Sample]:
    library = Library(depth=22, mean_length=6_000, chimeras=0.02, fold_backs=0.01, junk=0.01)
    bacterium = random_genome(
        Replicon(100_000, name="chromosome"),
        Replicon(8_000, depth=35, name="plasmid"),
        repeats=[Repeat(1_500, copies=2, inverted=True)],
        seed=1,
    )
    phage = random_genome(Replicon(50_000, circular=False, name="phage"), seed=2)
    return {
        "circular": simulate(bacterium, library, seed=1),
        "linear": simulate(phage, library, seed=2),
    }


def build(root: Path) -> None:
    for name, sample in samples().items():
        folder = sample.write(root / name)
        reads, overlaps = folder / "reads.fq", folder / "overlaps.paf"
        subprocess.run(["minimap2", "-x", "ava-ont", "-o", overlaps, reads, reads], check=True)
        for path in (reads, overlaps, folder / "reference.fa"):
            path.with_name(f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), mtime=0))
            path.unlink()


if __name__ == "__main__":
    build(Path(sys.argv[1]) if len(sys.argv) > 1 else TEST_DATA)
