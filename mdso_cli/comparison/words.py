"""Differences and verdicts in a biologist's words, with bases counted from 1 as on a map."""

from mdso_cli.formats.results.summary_text import count, percent
from mdso_cli.pileup.differences.events import Event
from mdso_cli.records.comparison import Mutation, Record, Verdict

_MAX_SPELLED = 6  # bases
_MAX_LISTED = 3  # differences in one sentence


def spelled(bases: str) -> str:
    return (bases or "nothing") if len(bases) <= _MAX_SPELLED else count(len(bases), "base")


def kind_of(event: Event) -> str:
    if event.expected and event.found:
        return "inversion" if event.inverted else "substitution"
    return "deletion" if event.expected else "insertion"


def describe_event(event: Event, position: int, feature: str | None) -> str:
    expected, found = spelled(event.expected.decode()), spelled(event.found.decode())
    place = f"after base {position:,}" if position else "before base 1"
    words = {
        "substitution": f"{found} in place of {expected} at {position + 1:,}",
        "deletion": f"{expected} deleted at {position + 1:,}",
        "insertion": f"{found} inserted {place}",
        "inversion": f"{count(event.box.shorter, 'base')} inverted at {position + 1:,}",
    }[kind_of(event)]
    return f"{words} ({feature})" if feature else words


def describe_verdict(
    contig: str, record: Record, verdict: Verdict, found: list[Mutation], matched: int, unread: int
) -> str:
    if len(found) <= _MAX_LISTED:
        listed = "; ".join(m.description + ", at a doubtful base" * m.doubtful for m in found)
    else:
        doubtful = sum(mutation.doubtful for mutation in found)
        listed = count(len(found), "difference") + f", {doubtful:,} at doubtful bases" * (
            doubtful > 0
        )
    if verdict == Verdict.PARTIAL:
        share = percent(min(matched, len(record.bases)), len(record.bases))
        return f"{contig} holds {share} of {record.name}: {listed or 'no difference in that part'}."
    if verdict == Verdict.DIFFERS:
        return f"{contig} differs from {record.name}: {listed}."
    ends = f", but for {count(unread, 'base')} at its ends that it does not reach" * (unread > 0)
    return f"{contig} is identical to {record.name}{ends}."
