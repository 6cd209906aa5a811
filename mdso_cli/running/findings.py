"""What is known of a sample at the end of its run."""

from dataclasses import dataclass
from functools import cached_property

from mdso_cli.formats.results.summary import Summary, summarize
from mdso_cli.progress import Caution
from mdso_cli.records.comparison import Compared
from mdso_cli.records.layout import Layout
from mdso_cli.records.pileup import Aligned, Consensus


@dataclass
class Findings:
    """The parts that were not asked for are None."""

    layout: Layout
    warnings: list[Caution]
    consensus: Consensus | None = None
    aligned: Aligned | None = None
    compared: Compared | None = None

    @cached_property
    def summary(self) -> Summary:
        """Made on demand, as it takes a while to word thousands of contigs."""
        return summarize(self.layout, self.warnings, self.compared.rows if self.compared else None)
