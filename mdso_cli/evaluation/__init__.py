"""Scores a layout against the known positions of its reads.

score = evaluate(layout, read_truth("reads_on_reference.paf"))
"""

from mdso_cli.evaluation.result import Score
from mdso_cli.evaluation.score import evaluate
from mdso_cli.evaluation.truth import Truth, find_truth, read_truth

__all__ = ["Score", "Truth", "evaluate", "find_truth", "read_truth"]
