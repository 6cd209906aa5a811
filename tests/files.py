"""Small inputs, the ways that labs store them, and a way to run the program on them."""

import bz2
import codecs
import gzip
import lzma
import struct
import sys
import tempfile
import zlib
from pathlib import Path

import pysam

from mdso_cli.progress import Progress

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

DATA = Path(__file__).parents[1] / "test_data" / "linear"
PAF = gzip.decompress((DATA / "overlaps.paf.gz").read_bytes())
FASTQ = gzip.decompress((DATA / "reads.fq.gz").read_bytes())
ODD_NAMES = [
    "NA",
    "001",
    "1e5",
    "a;b",
    "m54/7/0_99",
    '"q"',
    "it's",
    'a"b',
    "é",
    "读",
    "#7",
    "@x",
    "*",
]


class Warnings(Progress, list):
    def warn(self, message):
        self.append(message)


def write(path, data):
    path.write_bytes(data)
    return path


def bgzip(data, block_bytes=60_000):
    def block(content):
        packed = zlib.compress(content, 1, wbits=-15)
        header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
        trailer = struct.pack("<II", zlib.crc32(content), len(content))
        return header + struct.pack("<H", len(packed) + 25) + packed + trailer

    starts = range(0, len(data), block_bytes)
    return b"".join(block(data[at : at + block_bytes]) for at in starts) + block(b"")


def in_two_members(compress):
    return lambda data: compress(data[:1001]) + compress(data[1001:])


ARCHIVES = {
    "gzip": lambda data: gzip.compress(data, 1),
    "bgzip": bgzip,
    "bzip2": lambda data: bz2.compress(data, 1),
    "xz": lambda data: lzma.compress(data, preset=0),
    "zstd": zstd.compress,
}

# Forms of any text file.
TEXT_FORMS = {
    **ARCHIVES,
    **{f"{name} members": in_two_members(compress) for name, compress in ARCHIVES.items()},
    "gzip twice": lambda data: gzip.compress(gzip.compress(data, 1)),
    "gzip padded": lambda data: gzip.compress(data, 1) + bytes(512),
    "crlf": lambda data: data.replace(b"\n", b"\r\n"),
    "cr": lambda data: data.replace(b"\n", b"\r"),
    "bom": lambda data: codecs.BOM_UTF8 + data,
    "powershell": lambda data: data.replace(b"\n", b"\r\n").decode().encode("utf-16"),
    "utf-16-be": lambda data: codecs.BOM_UTF16_BE + data.decode().encode("utf-16-be"),
    "utf-16 unmarked": lambda data: data.decode().encode("utf-16-le"),
    "utf-16 gzip": lambda data: gzip.compress(data.decode().encode("utf-16"), 1),
    "utf-32": lambda data: data.decode().encode("utf-32"),
    "blank lines": lambda data: b"\n" + data.replace(b"\n", b"\n \n"),
    "trailing blanks": lambda data: data.replace(b"\n", b" \t\n"),
    "comments": lambda data: b"# caf\xe9\n#\n" + data + b"#end",
    "no last newline": lambda data: data.rstrip(b"\n"),
}


def fastq_records(data):
    lines = data.splitlines()
    return [(h[1:].split()[0].decode(), s) for h, s in zip(lines[::4], lines[1::4], strict=True)]


def as_fasta(records, width=10**9):
    return b"".join(b">%b\n%b\n" % (name.encode(), wrap(bases, width)) for name, bases in records)


def as_fastq(records, width=10**9, comment=b"", quality=b"I"):
    return b"".join(
        b"@%b%b\n%b\n+\n%b\n"
        % (name.encode(), comment, wrap(bases, width), wrap(quality * len(bases), width))
        for name, bases in records
    )


def wrap(text, width):
    return b"\n".join(text[at : at + width] for at in range(0, len(text), width))


def bam_content(records, flags=4, cigar=(), tags=b"", score=20, header=b""):
    """Unaligned BAM before compression, by section 4.2 of the SAM specification."""
    header = b"@HD\tVN:1.6\tSO:unknown\n@PG\tID:basecaller\tPN:dorado\n" + header
    parts = [b"BAM\1", struct.pack("<I", len(header)), header, struct.pack("<I", 0)]
    for name, bases in records:
        title = name.encode() + b"\0"
        digits = bases.translate(bytes.maketrans(b"ACGTN", b"1248f")) + b"0" * (len(bases) % 2)
        fixed = struct.pack(
            "<iiBBHHHIiii", -1, -1, len(title), 0, 4680, len(cigar), flags, len(bases), -1, -1, 0
        )
        operations = b"".join(struct.pack("<I", n << 4 | "MIDNSH".index(op)) for n, op in cigar)
        body = fixed + title + operations + bytes.fromhex(digits.decode())
        body += bytes([score]) * len(bases) + b"qsC\x0f" + tags
        parts += [struct.pack("<I", len(body)), body]
    return b"".join(parts)


def as_sam(records):
    lines = (
        b"%b\t4\t*\t0\t0\t*\t*\t0\t0\t%b\t%b\tqs:i:15\n"
        % (name.encode(), bases or b"*", b"5" * len(bases) or b"*")
        for name, bases in records
    )
    return b"@HD\tVN:1.6\n" + b"".join(lines)


def as_cram(data, **options):
    """From SAM or BAM."""
    with tempfile.TemporaryDirectory() as folder:
        source = pysam.AlignmentFile(write(Path(folder, "in"), data), check_sq=False)
        with pysam.AlignmentFile(Path(folder, "out"), "wc", template=source, **options) as cram:
            for record in source.fetch(until_eof=True):
                cram.write(record)
        return Path(folder, "out").read_bytes()


def change_lines(change):
    """A form of PAF made by changing each line's list of columns, given with its number."""
    return lambda data: b"".join(
        b"\t".join(change(line.split(b"\t"), number)) + b"\n"
        for number, line in enumerate(data.splitlines())
    )


def _self_hit(c):
    return [c[0], c[1], b"0", c[1], b"+", c[0], c[1], b"0", c[1], c[1], c[1], b"0"]


def _no_hit(c):
    return [c[0], c[1], b"0", b"0", b"*", b"*", *[b"0"] * 6, b"rl:i:0"]


mirrored = change_lines(lambda c, _: [*c[5:9], c[4], *c[:4], *c[9:]])
HEADER = b"qname\tqlen\tqstart\tqend\tstrand\ttname\ttlen\ttstart\ttend\tnmatch\talen\tmapq\n"
PAF_FORMS = {
    "header": lambda data: HEADER + data,
    "commented header": lambda data: b"#" + HEADER + data,
    "numbered header": lambda data: "\t".join(map(str, range(17))).encode() + b"\n" + data,
    "joined with cat": lambda data: (
        HEADER + data.replace(b"\n", b"\n" + codecs.BOM_UTF8 + HEADER, 3)
    ),
    "commented line": lambda data: b"#" + data[: data.index(b"\n") + 1] + data,
    "spaces": lambda data: data.replace(b"\t", b" "),
    "aligned columns": lambda data: data.replace(b"\t", b"  \t "),
    "12 columns": change_lines(lambda c, _: c[:12]),
    "ragged tags": change_lines(lambda c, number: c[: 12 + number % 5]),
    "padded tags": change_lines(lambda c, _: [*c[:13], b"", b"NA", b"0.93"]),
    "long tags": change_lines(lambda c, n: [*c, b"cg:Z:" + b"9M1D" * (600_000 if n == 9 else 300)]),
    "self hits": lambda data: change_lines(lambda c, _: _self_hit(c))(data) + data,
    "no-hit lines": lambda data: change_lines(lambda c, _: _no_hit(c))(data) + data,
}

READ_FORMS = {
    "fasta": as_fasta,
    "wrapped fasta": lambda records: as_fasta(records, 60),
    "wrapped fastq": lambda records: as_fastq(records, 80, quality=b"@"),
    "qualities like separators": lambda records: as_fastq(records, 80, quality=b"+"),
    "qualities like comments": lambda records: as_fastq(records, quality=b"#"),
    "lower case": lambda records: as_fasta((name, bases.lower()) for name, bases in records),
    "rna": lambda records: as_fastq((name, bases.replace(b"T", b"U")) for name, bases in records),
    "comments": lambda records: as_fastq(records, comment=b" runid=7 ch=12"),
    "tags": lambda records: as_fastq(records, comment=b"\tRG:Z:a\tMM:Z:C+m?;"),
    "fasta then fastq": lambda records: as_fasta(records[:5]) + as_fastq(records[5:]),
    "bam": lambda records: bgzip(bam_content(records)),
    "joined bam": lambda records: bgzip(bam_content(records[:5])) + bgzip(bam_content(records[5:])),
    "sam": as_sam,
    "joined sam": lambda records: as_sam(records[:5]) + as_sam(records[5:]),
    "cram": lambda records: as_cram(bgzip(bam_content(records))),
    "glued fasta": lambda records: as_fasta(records[:5], 60)[:-1] + as_fasta(records[5:]),
    "glued fastq": lambda records: as_fastq(records[:5])[:-1] + as_fastq(records[5:]),
}
