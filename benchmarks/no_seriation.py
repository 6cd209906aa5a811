"""`mdso`, but with every backbone read as a piece of its own, so that the merge makes all joins.

It shows what the spectral steps add: python -m benchmarks.no_seriation layout overlaps.paf
"""

from typing import Any
from unittest.mock import patch

import numpy as np

from mdso_cli.assembly.ordering import stage
from mdso_cli.commands.main import main
from mdso_cli.seriation import Seriation, Settings


def no_order(matrix: Any, settings: Settings, circular: bool | None) -> Seriation:
    reads = np.arange(matrix.shape[0])
    return Seriation(reads, reads, reads, np.zeros((len(reads), settings.dimensions)))


if __name__ == "__main__":
    with patch.object(stage, "order_pieces", no_order):
        main()
