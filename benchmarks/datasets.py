"""The benchmarks' data sets, each built on first use into its own folder of a cache.

A folder holds truth.paf and replicons.tsv, and reads.fq or overlaps.paf or both.
"""

import argparse
import gzip
import os
import shutil
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path

from benchmarks.programs import Command, run
from benchmarks.simulator import (
    Genome,
    Library,
    Repeat,
    Replicon,
    random_genome,
    read_genome,
    simulate,
    write_true_overlaps,
)

Recipe = Callable[[Path], None]

DEBIAN_DOCS = Path("/usr/share/doc")
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "mdso-benchmarks"


def add_options(parser: argparse.ArgumentParser, recipes: dict[str, Recipe]) -> None:
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"default: {', '.join(recipes)}")
    parser.add_argument(
        "--cache", type=Path, default=CACHE, help="where sets are built (default: %(default)s)"
    )


def built(names: list[str], recipes: dict[str, Recipe], cache: Path) -> list[Path]:
    """The folders of the named sets, or of all. A folder appears only once it is complete."""
    if unknown := [name for name in names if name not in recipes]:
        sys.exit(f"No set is called {unknown[0]}. Choose from: {', '.join(recipes)}.")
    folders = [cache / name for name in names or recipes]
    for folder in folders:
        if not folder.exists():
            print(f"building {folder}", file=sys.stderr)
            partial = folder.with_suffix(".partial")
            partial.mkdir(parents=True, exist_ok=True)
            recipes[folder.name](partial)
            partial.rename(folder)
    return folders


def packaged(package: str, path: str) -> Path:
    if not (DEBIAN_DOCS / path).exists():
        sys.exit(f"{DEBIAN_DOCS / path} is missing. Install it with: apt-get install {package}")
    return DEBIAN_DOCS / path


def _overlap(folder: Path, technology: str) -> None:
    reads = folder / "reads.fq"
    run(["minimap2", "-t2", "-x", f"ava-{technology}", reads, reads], folder / "overlaps.paf")


def _finish_real(folder: Path, technology: str, *, circular: bool) -> None:
    """Real reads have no known origin, so their mappings to the reference stand in for it."""
    reference = folder / "reference.fa"
    mapping: Command = [
        "minimap2",
        "-t2",
        "-x",
        f"map-{technology}",
        reference,
        folder / "reads.fq",
    ]
    run(mapping, folder / "truth.paf")
    read_genome(reference, circular=circular).write_replicons(folder / "replicons.tsv")
    _overlap(folder, technology)


def lambda_ont(folder: Path) -> None:
    for source, name in [("reads.fastq", "reads.fq"), ("reference.fasta", "reference.fa")]:
        archive = packaged("racon", f"racon/examples/data/sample_{source}.gz")
        (folder / name).write_bytes(gzip.decompress(archive.read_bytes()))
    _finish_real(folder, "ont", circular=False)


def ecoli_pacbio(folder: Path) -> None:
    wanted = {"pacbio_filtered.fastq": "reads.fq", "reference.fasta": "reference.fa"}
    with tarfile.open(packaged("wtdbg2-examples", "wtdbg2-examples/selfSampleData.tar.gz")) as tar:
        for member in tar:
            if (name := wanted.get(Path(member.name).name)) and (data := tar.extractfile(member)):
                with (folder / name).open("wb") as out:
                    shutil.copyfileobj(data, out)
    _finish_real(folder, "pb", circular=True)


def _sequenced(genome: Callable[[], Genome], library: Library, seed: int) -> Recipe:
    """Simulated reads, overlapped by minimap2."""

    def recipe(folder: Path) -> None:
        simulate(genome(), library, seed=seed).write(folder)
        _overlap(folder, "ont")

    return recipe


def _reads_only(genome: Callable[[], Genome], library: Library, seed: int) -> Recipe:
    def recipe(folder: Path) -> None:
        simulate(genome(), library, seed=seed).write(folder)

    return recipe


def _positioned(genome: Callable[[], Genome], library: Library, seed: int) -> Recipe:
    """Simulated positions, with overlaps worked out from them."""

    def recipe(folder: Path) -> None:
        sample = simulate(genome(), library, seed=seed)
        sample.write_truth(folder / "truth.paf")
        sample.genome.write_replicons(folder / "replicons.tsv")
        write_true_overlaps(sample, folder / "overlaps.paf")

    return recipe


def _flawed(depth: float, mean_length: int, error: float) -> Library:
    """A library with the artefacts of an ordinary nanopore run."""
    return Library(
        depth=depth,
        mean_length=mean_length,
        length_spread=0.8,
        error=error,
        chimeras=0.02,
        fold_backs=0.005,
        junk=0.01,
        multi_pass=0.05,
    )


def _ragout(species: str, strain: str, *, circular: bool = True) -> Genome:
    path = packaged("ragout-examples", f"ragout/examples/{species}/references/{strain}.fasta.gz")
    return read_genome(path, circular=circular)


def _klebsiella() -> Genome:
    """A 5.3 Mb chromosome, three plasmids of over 100 kb and three of under 4 kb."""
    path = packaged("kleborate-examples", "kleborate/examples/data/Klebs_HS11286.fna.xz")
    return read_genome(path, depths=[25, 40, 50, 60, 100, 100, 100])


ACCURACY: dict[str, Recipe] = {
    "lambda-ont": lambda_ont,
    "ecoli-pacbio": ecoli_pacbio,
    "repeats": _sequenced(lambda: _ragout("E.Coli", "DH1"), _flawed(30, 9_000, 0.09), 1),
    "plasmids": _sequenced(_klebsiella, _flawed(25, 12_000, 0.06), 2),
    "thin": _sequenced(lambda: _ragout("S.Aureus", "N315"), _flawed(14, 12_000, 0.06), 3),
    "deep": _sequenced(lambda: _ragout("H.Pylori", "Puno120"), _flawed(90, 6_000, 0.08), 4),
    "linear": _sequenced(
        lambda: _ragout("S.Aureus", "JKD6008", circular=False), _flawed(25, 10_000, 0.03), 5
    ),
    "small-circle": _sequenced(
        lambda: _klebsiella().only(4, depth=300), _flawed(300, 8_000, 0.05), 6
    ),
    "amplicon": _sequenced(
        lambda: _klebsiella().only(5, depth=300, circular=False, full_length=0.8),
        _flawed(300, 8_000, 0.05),
        7,
    ),
}


def _isolate() -> Genome:
    """A chromosome, and two small plasmids of several copies per cell."""
    host, donor = _ragout("S.Aureus", "N315"), _klebsiella()
    parts = [host.only(0, depth=100), donor.only(4, depth=500), donor.only(5, depth=300)]
    return Genome([part.replicons[0] for part in parts], [part.sequences[0] for part in parts])


def _scaled(megabases: int, depth: int) -> Recipe:
    repeats = [Repeat(5_000, 2 * megabases), Repeat(1_200, 5 * megabases, inverted=True)]
    return _reads_only(
        lambda: random_genome(Replicon(megabases * 10**6), repeats=repeats),
        _flawed(depth, 8_000, 0.02),
        4,
    )


def _plasmid(reads: int) -> Recipe:
    return _reads_only(
        lambda: random_genome(Replicon(7_000, full_length=1)), _flawed(reads, 7_000, 0.03), 5
    )


_HIFI = Library(depth=30, mean_length=15_000, length_spread=0.25, error=0.002, adapters=False)
FROM_READS: dict[str, Recipe] = {
    "isolate": _reads_only(_isolate, _flawed(100, 7_000, 0.015), 1),
    "hifi": _reads_only(lambda: _ragout("E.Coli", "DH1"), _HIFI, 2),
    "noisy": _reads_only(lambda: _ragout("S.Aureus", "JKD6008"), _flawed(80, 8_000, 0.07), 3),
    "ecoli-pacbio": ecoli_pacbio,
    "base": _scaled(1, 30),
    "genome-10x": _scaled(10, 30),
    "depth-10x": _scaled(1, 300),
    **{f"plasmid-{reads}": _plasmid(reads) for reads in (80, 800, 8000)},
}
# These take long and fill gigabytes, so they run only when they are named.
LARGE: dict[str, Recipe] = {f"genome-{size}mb": _scaled(size, 30) for size in (62, 250)}

_CLEAN = Library(depth=30, mean_length=10_000)
FROM_OVERLAPS: dict[str, Recipe] = {
    "ecoli-pacbio": ecoli_pacbio,
    "deep-100x": _positioned(
        lambda: random_genome(Replicon(1_500_000), repeats=[Repeat(3_000, 3), Repeat(1_500, 6)]),
        _flawed(100, 5_000, 0.06),
        1,
    ),
    "circle-5mb": _positioned(lambda: random_genome(Replicon(5_000_000)), _CLEAN, 2),
    "circle-50mb": _positioned(lambda: random_genome(Replicon(50_000_000)), _CLEAN, 3),
    "many-contigs": _positioned(
        lambda: random_genome(*[Replicon(12_000, circular=False)] * 10_000),
        Library(depth=10, mean_length=6_000),
        4,
    ),
    "repeat-family": _positioned(
        lambda: random_genome(Replicon(10_000_000), repeats=[Repeat(8_000, 250, inverted=True)]),
        Library(depth=25, mean_length=10_000),
        5,
    ),
}
