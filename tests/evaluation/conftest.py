import numpy as np
import pandas as pd
import pytest

from benchmarks.simulator import Library, Replicon, random_genome, simulate


@pytest.fixture(scope="session")
def ideal_table():
    """Makes the table of a layout that copies the truth, with each replicon as a contig."""

    def make(truth):
        rows = truth.places
        table = pd.DataFrame(
            {
                "contig": np.array(truth.replicons.names)[rows.target],
                "start": rows.target_start,
                "end": rows.target_end,
                "read": np.array(truth.reads.names)[rows.query],
                "rank": 0,
                "strand": np.where(rows.reverse, "-", "+"),
                "read_start": rows.query_start,
                "read_end": rows.query_end,
                "read_length": truth.reads.lengths[rows.query],
                "contig_length": truth.replicons.lengths[rows.target],
                "topology": np.where(truth.circular, "circular", "linear")[rows.target],
            }
        ).sort_values(["contig", "start"], ignore_index=True)
        return table.assign(rank=table.groupby("contig").cumcount())

    return make


@pytest.fixture(scope="session")
def sample():
    genome = random_genome(Replicon(30_000), Replicon(15_000, circular=False), seed=1)
    return simulate(genome, Library(depth=10, mean_length=3_000, chimeras=0.05), seed=1)


@pytest.fixture(scope="session")
def folder(sample, ideal_table, tmp_path_factory):
    """The sample's files, and its ideal layout.tsv."""
    folder = sample.write(tmp_path_factory.mktemp("sample"))
    ideal_table(sample.truth()).to_csv(folder / "layout.tsv", sep="\t", index=False)
    return folder
