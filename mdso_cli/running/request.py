"""What a run is asked to do. Free of numpy, so that `--help` is quick."""

import os
from dataclasses import asdict, dataclass, field
from typing import Any

from mdso_cli.assembly.options import Options
from mdso_cli.errors import MdsoError
from mdso_cli.overlapping.presets import DEFAULT_OVERLAPPER, DEFAULT_PRESET

# The outputs that a folder of results holds, by their options' names.
FOLDER_FILES = {
    "output": "layout.tsv",
    "unplaced": "unplaced.tsv",
    "consensus": "consensus.fa",
    "fastq": "consensus.fq",
    "bam": "reads.bam",
    "vcf": "sites.vcf",
    "summary": "summary.json",
    "report": "report.html",
}
_ALIGNED_OUTPUTS = ("bam", "fastq", "vcf", "haplotypes")


@dataclass(frozen=True)
class Request:
    inputs: tuple[str, ...]
    reads: tuple[str, ...] = ()
    options: Options = field(default_factory=Options)
    preset: str = DEFAULT_PRESET
    overlapper: str = DEFAULT_OVERLAPPER
    threads: int = 1
    reference: str | None = None
    files: dict[str, str] = field(default_factory=dict)  # where each output goes
    out_dir: str | None = None
    header: bool = True
    from_python: bool = False  # so that errors name keywords, not options
    # These ask for the work alone. The outputs that need it imply it.
    consensus: bool = False
    align: bool = False

    @property
    def outputs(self) -> list[tuple[str, str]]:
        """Each output and its path. One that is named and also in the folder comes twice."""
        folder = self.out_dir
        fixed = (
            []
            if folder is None
            else [(k, os.path.join(folder, f)) for k, f in FOLDER_FILES.items()]
        )
        return list(dict.fromkeys([*fixed, *self.files.items()]))

    def writes(self, *kinds: str) -> bool:
        return any(kind in kinds for kind, _ in self.outputs)

    @property
    def aligns(self) -> bool:
        return self.align or self.reference is not None or self.writes(*_ALIGNED_OUTPUTS)

    @property
    def settings(self) -> dict[str, Any]:
        """As the summary and the report show them."""
        named = {name: getattr(self, name) for name in ("preset", "overlapper", "threads")}
        aligning = {"align": self.aligns, "reference": self.reference}
        return {"inputs": list(self.inputs), **named, **asdict(self.options), **aligning}

    def check_sequences(self, available: bool) -> None:
        with_bases = ("consensus", "fasta", "checkpoint", *_ALIGNED_OUTPUTS)
        asked = [kind for kind in with_bases if kind in self.files]
        asked += [key for key in ("out_dir", "reference", "align", "consensus") if vars(self)[key]]
        if asked and not available:
            option, reads = f"--{asked[0].replace('_', '-')}", "--reads FILE"
            if self.from_python:
                option, reads = f"{asked[0]}=", "reads="
            raise MdsoError(
                f"{option} needs the reads' sequences, and PAF holds none. Add {reads}."
            )
