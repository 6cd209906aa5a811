"""Every form of matrix file gives the same matrix, or a clear error."""

import gzip
import io
import pickle
import random
import zipfile

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

from mdso_cli import seriate
from mdso_cli.errors import InputError
from mdso_cli.formats.matrices.cells import MAX_LINE_CHARACTERS, Dialect
from mdso_cli.formats.matrices.files import read_matrix
from mdso_cli.progress import Progress
from tests.files import write

NAMES = ["Zoë", "NA", "001", "a;b", 'say "x", y']
VALUES = np.array(
    [
        [2000.5, 0.25, 0, 1500, 7],
        [0.25, 2000.5, 3, 0, 12.5],
        [0, 3, 2000.5, 0, 0.75],
        [1500, 0, 0, 2000.5, 1],
        [7, 12.5, 0.75, 1, 2000.5],
    ]
)
FRAME = pd.DataFrame(VALUES, NAMES, NAMES)
EDGES = FRAME.stack().rename_axis(["source", "target"]).reset_index(name="weight")
CSV = FRAME.to_csv()
GERMAN = FRAME.to_csv(sep=";", decimal=",")
BANNER = "%%MatrixMarket matrix coordinate real general\n"


def saved(write, *args, **options):
    file = io.BytesIO()
    write(file, *args, **options)
    return file.getvalue()


def npy_header(shape):
    header = {"descr": "<f8", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def sparse_npz(indices=(0,), shape=(1, 1), form="csr"):
    parts = {"data": [1.0], "indices": indices, "indptr": [0, 1], "row": [0], "col": [0]}
    return saved(np.savez, format=form, shape=shape, **parts)


def workbook(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")


LABELLED = {
    "csv": CSV,
    "tsv": FRAME.to_csv(sep="\t"),
    "named corner": FRAME.to_csv(index_label="site"),
    "R, no corner": FRAME.to_csv(sep=" ", index_label=False, quoting=2),
    "header only": FRAME.to_csv(index=False),
    "row labels only": FRAME.to_csv(header=False),
    "columns in another order": FRAME.iloc[:, ::-1].to_csv(),
    "decimal commas": GERMAN,
    "quoted decimal commas": FRAME.to_csv(decimal=","),
    "grouped thousands": GERMAN.replace("2000", "2.000").replace("1500,0", "1.500"),
    "title and note": f"Similarity, 2024;;;;;\n;;;;;\n{GERMAN}\nSource: survey;;;;;\n",
    "margin": "".join(f",,{line}\n" for line in CSV.splitlines()),
    "declared delimiter": "sep=;\n" + GERMAN,
    "comments": "# made by hand, twice\n" + CSV + "#end",
    "CR": CSV.replace("\n", "\r"),
    "BOM and CRLF": CSV.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "Windows-1252": GERMAN.encode("cp1252"),
    "gzip": gzip.compress(CSV.encode()),
    "edges": EDGES.to_csv(index=False),
    "edges, no header": EDGES.to_csv(index=False, header=False, sep="\t"),
    "edges, one direction": EDGES.query("source <= target").to_csv(index=False, sep=";"),
    "edges, more columns": EDGES.assign(kind="x").iloc[:, ::-1].to_csv(index=False),
    "empty last column": FRAME.assign(notes="").to_csv(),
    "empty last columns, header only": FRAME.assign(notes="", more="").to_csv(index=False),
    "delimiter ends each line": CSV.replace("\n", ",\n"),
    "edges, empty last column": EDGES.assign(notes="").to_csv(index=False, header=list("abwn")),
    "edges, a late note": EDGES.assign(notes=[""] * 24 + ["x"]).to_csv(index=False),
    "edges, no-break space": EDGES.to_csv(index=False).replace("Zoë", "Zoë\xa0", 3),
    "edges, unseen marks": EDGES.to_csv(index=False).replace("Zoë", "\ufeffZoë\xa0\u200b", 3),
    "npz with names": saved(np.savez, similarity=VALUES, names=NAMES),
}
UNLABELLED = {
    "csv": FRAME.to_csv(index=False, header=False),
    "savetxt": saved(np.savetxt, VALUES, header="a comment"),
    "aligned": saved(np.savetxt, VALUES, fmt="%10.2f"),
    "npy": saved(np.save, VALUES),
    "npy, big-endian by column": saved(np.save, np.asfortranarray(VALUES.astype(">f4"))),
    "npz": saved(np.savez_compressed, VALUES),
    "npz, csr": saved(sparse.save_npz, sparse.csr_array(VALUES)),
    "npz, coo": saved(sparse.save_npz, sparse.coo_matrix(VALUES), compressed=False),
    "mtx array": saved(mmwrite, VALUES, symmetry="general"),
    "mtx array, symmetric": saved(mmwrite, VALUES, symmetry="symmetric"),
    "mtx": saved(mmwrite, sparse.coo_array(VALUES), symmetry="general"),
    "mtx, symmetric": saved(mmwrite, sparse.coo_array(VALUES), symmetry="symmetric"),
}


class Warnings(Progress, list):
    warn = list.append


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


@pytest.fixture
def read(tmp_path):
    def read(content, **dialect):
        (tmp_path / "input").write_bytes(as_bytes(content))
        return read_matrix(tmp_path / "input", Dialect(**dialect), read.warnings)

    read.warnings = Warnings()
    return read


@pytest.mark.parametrize("form", LABELLED)
def test_labelled_forms(read, form):
    matrix = read(LABELLED[form])
    assert sorted(matrix.labels) == sorted(NAMES)
    assert np.array_equal(matrix.values.toarray(), FRAME.loc[matrix.labels, matrix.labels])
    assert bool(read.warnings) == (form == "Windows-1252")


@pytest.mark.parametrize("form", UNLABELLED)
def test_unlabelled_forms(read, form):
    matrix = read(UNLABELLED[form])
    assert matrix.labels is None
    assert np.array_equal(matrix.values.toarray(), VALUES)


@pytest.mark.parametrize(
    ("text", "labels", "values"),
    [
        ("5", None, [[5]]),
        ("a\n5", ["a"], [[5]]),
        (",a\na,5", ["a"], [[5]]),
        ("1,2\n2,1", None, [[1, 2], [2, 1]]),
        ("a,b\n1,2\n2,1", ["a", "b"], [[1, 2], [2, 1]]),
        ("a,1,2\nb,2,1", ["a", "b"], [[1, 2], [2, 1]]),
        ("id,a,b\na,1,2\nb,2,1", ["a", "b"], [[1, 2], [2, 1]]),
        ("Title\nid,a,b\na,1,2\nb,2,1", ["a", "b"], [[1, 2], [2, 1]]),
        (",0,1\n0,1,2\n1,2,1", ["0", "1"], [[1, 2], [2, 1]]),
        ('"1" "2"\n"1" 1 2\n"2" 2 1', ["1", "2"], [[1, 2], [2, 1]]),
        ("0,1,2\n1,0,3\n2,3,0", None, [[0, 1, 2], [1, 0, 3], [2, 3, 0]]),
        ("0,1,2\n4,1,0\n1,4,1\n0,1,4", ["0", "1", "2"], [[4, 1, 0], [1, 4, 1], [0, 1, 4]]),
        ("100%;50%\n50%;100%", None, [[1, 0.5], [0.5, 1]]),
        ("a b 2", ["a", "b"], [[0, 2], [2, 0]]),
        ("b c\na b", ["a", "b", "c"], [[0, 1, 0], [1, 0, 1], [0, 1, 0]]),
        ("i,j,weight\n10,9,0.5", ["9", "10"], [[0, 0.5], [0.5, 0]]),
        ("7 8 2\n8 7 2\n7 7 1\n8 8 1", ["7", "8"], [[1, 2], [2, 1]]),
        (BANNER.replace("real", "pattern") + "2 2 2\n1 2\n2 1", None, [[0, 1], [1, 0]]),
    ],
)
def test_tiny_tables_that_could_be_read_two_ways(read, text, labels, values):
    matrix = read(text)
    assert (matrix.labels, matrix.values.toarray().tolist()) == (labels, values)


def test_options_settle_what_the_file_cannot(read):
    assert read(",ü\nü,1".encode("cp850"), encoding="cp850").labels == ["ü"]
    assert read("1,250;7\n7;1", decimal=",").values[0, 0] == 1.25
    assert read("1,250;7\n7;1", decimal=".").values[0, 0] == 1250
    assert read("0,1,2\n1,2,3\n2,3,4", form="edges").labels == ["0", "1", "2", "3"]


def test_numbers_taken_as_labels_are_pointed_out(read):
    assert read(",5,7\n5,1,2\n7,2,1").labels == ["5", "7"]
    assert "taken as labels" in read.warnings[0]


@pytest.mark.parametrize("slip", ["é\xa0b", "é  b", "É b", "e\u0301 b"])
def test_items_that_look_alike_are_pointed_out(read, slip):
    assert len(read(f"é b,c,1\n{slip},d,1\nc,d,1").labels) == 4
    assert ascii(slip) in read.warnings[0]


ERRORS = [
    (",a,b,c\na,1,2,\nb,2,1,\nc,3,4,", "row 'a', column 'c' is missing"),
    ("", "it is empty"),
    ("1,2,3\n4,5,6", "not square: it has 2 rows and 3 columns"),
    ("1,.2,.3\n.2,1,.4\n.3,.4,1\n.5,.5,.5\n.1,.1,.1", "line 5: the matrix is not square"),
    (CSV[: CSV.rindex('"say')], "not square: it has 4 rows and 5 columns"),
    (CSV[:-8], "line 6: the cell in row 'say .*', column 'say .*' is missing"),
    (",a,b\na,1,2\nb,3,1", "line 2: .*not symmetric: .*row 'a', column 'b' is 2 but .* is 3"),
    (",a,b\na,1,-2\nb,-2,1", "line 2: the cell in row 'a', column 'b' is negative"),
    ("1,2,3\n2,1,\n3,4,1", "line 2: the cell in row 1, column 2 .* is missing"),
    ("NaN,2,3\n2,1,4\n3,4,1", "line 1: the cell in row 0, column 0 .* is missing"),
    (",.5,.2\n.5,1,.4\n.2,.4,1", "line 1: the cell in row 0, column 0 .* is missing"),
    ("1,2,3\n2,1,4\n3,x,1", "line 3: in column 2, 'x' is not a number"),
    (",a,a\na,1,2\na,2,1", "line 3: two items are named 'a'"),
    (",a,b\na,1,2\nc,2,1", "line 3: the row label 'c' is not in the header"),
    ('"a\tb",c,1\nc,d,1', "holds a tab"),
    ("1,250;7\n7;1", "line 1: in column 1, '1,250' may be 1250 or 1.25.*--decimal"),
    ("1;0,5\n0.5;1", "does not fit the decimal mark"),
    ("a b 1\nc d -1", "line 2: the similarity of 'c' and 'd' is negative"),
    ("a b 1\nc d 1\ne f", "line 3: the similarity of 'e' and 'f' is missing"),
    ("source,target,weight", "no edges"),
    (b",\x81\n\x81,1", "line 1: .*--encoding"),
    (b"\x01\x00\x00\x02", "binary data"),
    (gzip.compress(CSV.encode())[:-9], "cut off"),
    (pickle.dumps(VALUES), "pickle"),
    (saved(workbook), "workbook"),
    (saved(np.save, np.ones((2, 3))), "not square"),
    (saved(np.save, VALUES)[:-1], "cut off"),
    (saved(np.savez, VALUES, VALUES), "2 two-dimensional arrays"),
    (sparse_npz(indices=[10**6]), "damaged"),
    (BANNER + "2 2 2\n1 2 1", "promises 2 entries, but there are 1"),
    (BANNER + "2 2 1\n1 3 1", "line 3: row and column must be whole numbers from 1 to 2"),
    (BANNER + "2 2 1\n1 2 1", "not symmetric"),
    (BANNER.replace("real", "complex"), "line 1: only real"),
    # Sizes are refused from the header alone.
    (npy_header((10**6, 10**6)), "a dense matrix may have 20,000 items"),
    (("1," * 30_000 + "\n") * 2, "a dense matrix may have 20,000 items"),
    (BANNER.replace("coordinate", "array") + "90000 90000\n", "a dense matrix may have"),
    (BANNER + f"{10**12} {10**12} 0\n", "may have 5,000,000 items"),
    (sparse_npz(shape=(10**12, 10**12), form="coo"), "may have 5,000,000 items"),
    ("1" * (MAX_LINE_CHARACTERS + 1), "line 1: the line is longer"),
]


@pytest.mark.parametrize(("content", "message"), ERRORS, ids=[message for _, message in ERRORS])
def test_errors_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"input.*{message}"):
        read(content)


@pytest.mark.parametrize("write", [np.save, np.savez])
def test_pickled_objects_are_never_loaded(read, write, tmp_path):
    class Marker:
        def __reduce__(self):
            return open, (str(tmp_path / "unpickled"), "w")

    with pytest.raises(InputError, match="pickled"):
        read(saved(write, np.array([[Marker()]])))
    assert not (tmp_path / "unpickled").exists()


def mutated(content, rng):
    scraps = [b"", b",", b";", b"\t", b" ", b"\n", b'"', b"#", b"-", b"0", b"1e999", b"nan", b"x"]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(content) + 1)
        stop = at + rng.choice([0, 1, 1, 8, 40, len(content)])
        scrap = rng.choice([*scraps, rng.randbytes(1), content[at // 2 : at]])
        content = content[:at] + scrap + content[stop:]
    return content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_mutated_files_give_an_order_or_a_clear_error(read, seed):
    rng = random.Random(seed)
    errors = orders = 0
    for content in [*LABELLED.values(), *UNLABELLED.values()] * 15:
        try:
            values = read(mutated(as_bytes(content), rng)).values
        except InputError:
            errors += 1
        else:
            assert sorted(seriate(values).order) == list(range(values.shape[0]))
            orders += 1
    assert errors and orders


def test_a_pair_with_several_values_gets_the_largest(tmp_path):
    warnings = Warnings()
    path = write(tmp_path / "x", b"a b 1\nc b 5\nb a 3\nb c 5\na b 2\n")
    assert read_matrix(path, Dialect(), warnings).values.toarray()[1].tolist() == [3, 0, 5]
    assert warnings[0].endswith(
        "largest: 1, such as 'a' and 'b', with 1 on line 1 and 2 on line 5."
    )
