import gzip
import random

import pytest

from mdso_cli.errors import InputError
from mdso_cli.formats.results.table_reader import COLUMNS, read_table

NAMES = ["NA", "001", "1e5", "a;b,c", '"quoted"', "m54/7/0_99", "é", "#7"]
HEADER = "\t".join(COLUMNS) + "\n"
ROWS = "".join(
    f"ctg1\t{100 * i}\t{100 * i + 900}\t{name}\t{i}\t{'+-'[i % 2]}\t10\t910\t950\t5000\tlinear\n"
    for i, name in enumerate(NAMES)
)


def quoted(separator):
    rows = (line.replace('"', '""').split("\t") for line in (HEADER + ROWS).splitlines())
    return "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def with_lines(change):
    return "".join(change(line) + "\n" for line in (HEADER + ROWS).splitlines())


FORMS = {
    "as written": (HEADER + ROWS).encode(),
    "no header": ROWS.encode(),
    "no last newline": (HEADER + ROWS).rstrip().encode(),
    "gzip": gzip.compress((HEADER + ROWS).encode()),
    "utf-16, crlf": (HEADER + ROWS).replace("\n", "\r\n").encode("utf-16"),
    "bom, no header": ROWS.encode("utf-8-sig"),
    "comments": f"# run 7\n#{HEADER}\n{ROWS}# end\n\t\t\n".encode(),
    "title": f"My layout\n\n{HEADER.upper()}{ROWS}".encode(),
    "numbers from R": (HEADER + ROWS).replace("5000", "5e+03").replace("950", "950.0").encode(),
    "commas": quoted(",").encode(),
    "semicolons": quoted(";").encode(),
    "quoted tabs": quoted("\t").encode(),
    "extra column": with_lines(lambda line: f"note\t{line}").encode(),
    "reordered": with_lines(lambda line: "\t".join(line.split("\t")[::-1])).encode(),
}


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "layout.tsv").write_bytes(data)
        return read_table(tmp_path / "layout.tsv")

    return read


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(form, read):
    table = read(FORMS[form])
    assert table["read"].tolist() == NAMES
    third = [table[column][3] for column in COLUMNS]
    assert third == ["ctg1", 300, 1200, "a;b,c", 3, "-", 10, 910, 950, 5000, "linear"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\t100\t1000", "\tx\t1000", "line 3: start is 'x', not a whole number"),
        ("\t100\t1000", "\t100\t1.000", "line 3: end is '1.000'"),
        ("\t100\t1000", "\t100\t100", "line 3: end is not after start"),
        ("\t1\t-", "\t1\t?", "line 3: strand is '?', not + or -"),
        ("\t001\t", "\tNA\t", "line 3: this read has a row already"),
        ("\t001\t", "\t001\textra\t", "line 3: it has 12 columns, not 11"),
        ("\t950\t", "\t900\t", "line 2: read_end is past read_length"),
        ("linear", "circular", "line 3: topology differs"),
        ("\tstrand", "", "line 1: the header lacks strand"),
        ("#7\t7\t-\t10\t910\t950\t5000\tlinear\n", "#7\t7\t-\t1", "line 9: it has 7 columns"),
        (ROWS, "", "the table has no rows"),
        (HEADER + ROWS, "", "it is empty"),
        (HEADER + ROWS, ">read\nACGT\n", "line 1: this is no header or row of a layout"),
        ("NA", "N" * 70_000, "line 2: the line is longer"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_named(old, new, message, read):
    with pytest.raises(InputError, match=r"layout\.tsv") as error:
        read((HEADER + ROWS).replace(old, new, 1).encode())
    assert message in str(error.value)


def test_a_code_page_is_not_guessed(read):
    with pytest.raises(InputError, match="line 8: it is not UTF-8"):
        read((HEADER + ROWS).encode("cp1252"))


def test_mutations_give_a_table_or_an_error(read):
    rng = random.Random(0)
    refused = 0
    for _ in range(500):
        data = bytearray(rng.choice(list(FORMS.values())))
        at = rng.randrange(len(data))
        data[at : at + rng.randrange(4)] = rng.choices(b'\t\n\r\0",-9e \xff', k=rng.randrange(4))
        try:
            assert {len(column) for column in read(bytes(data)).values()} <= {7, 8}
        except InputError:
            refused += 1
    assert 100 < refused < 500
