"""Maps as editors export them."""

from textwrap import wrap


def genbank(bases, *features, locus="pDemo {} bp ds-DNA circular SYN 01-JAN-2026"):
    """Each feature is its key, its location and one qualifier."""
    lines = [f"LOCUS       {locus.format(len(bases))}", "DEFINITION  ."]
    lines.append("FEATURES             Location/Qualifiers")
    for key, location, qualifier in [("source", f"1..{len(bases)}", '/mol_type="DNA"'), *features]:
        lines += [f"     {key:<16}{location}", " " * 21 + qualifier]
    rows = enumerate(wrap(bases.decode().lower(), 60))
    lines += ["ORIGIN", *(f"{60 * n + 1:>9} {' '.join(wrap(row, 10))}" for n, row in rows), "//"]
    return "\n".join(lines) + "\n"
