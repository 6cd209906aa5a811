import re
from dataclasses import asdict, replace

import numpy as np
import pytest
from scipy import sparse
from selenium.webdriver.common.by import By

from mdso_cli.comparison.stage import compare
from mdso_cli.formats.results.draft_paf import split_at_seams
from mdso_cli.formats.results.summary import summarize
from mdso_cli.progress import Caution
from mdso_cli.records.comparison import Feature, Record
from mdso_cli.records.layout import Reason, Spectrum, Unplaced
from mdso_cli.records.pileup import Sites
from mdso_cli.report.filament_plot import positions_of
from mdso_cli.report.lengths_plot import draw_lengths
from mdso_cli.report.matrix_plot import filled_cells
from mdso_cli.report.molecule_map import mean_depths
from mdso_cli.report.page import render_page
from mdso_cli.report.plate import render_plate
from mdso_cli.report.verdict import overall_verdict, tone
from tests.comparison.maps import aligned_to
from tests.comparison.test_events import substituted
from tests.handmade import CONTIGS, large_layout, layout_with_variants, small_layout, table
from tests.programs import needs
from tests.report.browser import chromium, texts

MARKUP = "<script>document.title = 'ran'</script>"
MIXED = {"code": "mixed_sites", "message": f"one site of {MARKUP}"}


def page_of(layout, options):
    return render_page(layout, summarize(layout), options)


def page_with_a_reference():
    """The circle has a substitution at 3 o'clock, a mixed site at 6 and a doubtful base at 9."""
    layout = small_layout()
    aligned = replace(aligned_to(CONTIGS, (0, "2000="), (0, "750=1X99=")), layout=layout)
    aligned.consensus.qualities[0][2250] = 5
    site = [0], [1500], [0], np.array([b"GG"], object), [[4, 1]], [[2, 1]], [8], [50]
    aligned = replace(aligned, pileup=replace(aligned.pileup, sites=Sites(*map(np.array, site))))
    gene = Feature("<b>gene</b>", "CDS", ((300, 1200),), False)
    records = [Record("p<b>", substituted(CONTIGS[0], 750), False, (gene,)), Record("lost", b"A")]
    options = {"inputs": [MARKUP]}
    compared = compare(aligned, records)
    summary = summarize(layout, [Caution("odd", MARKUP)], compared.rows)
    return render_page(layout, summary, options, aligned, compared)


def facts(*verdicts, **more):
    """A summary with a comparison."""
    rows = [
        {"contig": v != "missing", "record": v != "unrelated", "verdict": v, "description": v}
        for v in verdicts
    ]
    return asdict(summarize(small_layout())) | {"comparison": rows, "warnings": []} | more


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    samples = {"a #1?": facts("identical"), "b": facts("identical", warnings=[MIXED]), "c": MARKUP}
    (folder / "a #1?").mkdir()
    for name, page in {
        "a #1?/report.html": page_with_a_reference(),
        "genome.html": page_of(large_layout(contigs=1, reads_each=200), {}),
        "index.html": render_plate(samples),
    }.items():
        (folder / name).write_text(page, encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def driver(folder):
    with chromium(folder / "profile") as driver:
        yield driver


@pytest.fixture
def browser(driver, folder):
    driver.get((folder / "a #1?" / "report.html").as_uri())
    return driver


def centre(browser, selector):
    box = browser.find_element(By.CSS_SELECTOR, selector).rect
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def drawings(browser):
    return [svg.accessible_name for svg in browser.find_elements(By.TAG_NAME, "svg")]


@needs("chromium", "chromedriver")
class TestInBrowser:
    def test_the_verdict_comes_first(self, browser):
        (verdict,) = texts(browser, "h1")
        assert re.match(r"ctg1 differs from p<b>: . in place of . at 751 \(<b>gene</b>\)", verdict)
        assert verdict.endswith("2 unrelated contigs. Not found: 1 record of the reference.")

    def test_plots_are_drawn_and_nothing_is_fetched(self, browser):
        assert drawings(browser) == [*(f"Map of ctg{n}" for n in "123"), "Bases by read length"]
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        assert browser.get_log("browser") == []

    def test_marks_stand_at_their_places_on_the_circle(self, browser):
        for kind, direction in {"difference": (1, 0), "mixed": (0, 1), "doubtful": (-1, 0)}.items():
            offset = centre(browser, f"#ctg1 path.{kind}") - centre(browser, "#ctg1 path.contig")
            assert offset / np.hypot(*offset) == pytest.approx(direction, abs=0.02)
        assert texts(browser, "#ctg1 textPath") == ["<b>gene</b>"]

    def test_tables_show_the_layout(self, browser):
        assert texts(browser, "#figures dd") == ["3", "6,000", "8", "62.5%"]
        assert texts(browser, ".differences td.number") == ["50% of 2"]
        assert texts(browser, ".sites tbody tr") == ["1,501 nothing GG 25% of 8"]
        assert texts(browser, "#contigs tbody tr")[1] == "ctg2 linear 2,000 1.2 2 1 0 unrelated"
        assert texts(browser, "#missing p") == ["lost"]
        assert "could join ctg3 start or ctg3 end" in texts(browser, "#breaks tbody tr")[0]
        assert texts(browser, "#unplaced td:first-child") == ["empty", "ambiguous"]

    def test_names_stay_text(self, browser):
        for toggle in browser.find_elements(By.TAG_NAME, "summary"):
            toggle.click()
        assert texts(browser, "#unplaced .name") == ["é", "m54/7/0_99", "<b>x</b>"]
        assert texts(browser, "header p") == [MARKUP]
        assert texts(browser, "#warnings li") == [f"Warning: {MARKUP} odd"]
        assert not browser.find_elements(By.CSS_SELECTOR, "script, b")

    def test_a_genome_also_shows_its_filament_and_matrix(self, driver, folder):
        driver.get((folder / "genome.html").as_uri())
        assert drawings(driver)[2:] == [
            "Embedding of 200 reads of ctg1",
            "The similarity matrix before and after ordering",
        ]

    def test_a_plate_has_a_verdict_and_a_link_for_each_sample(self, driver, folder):
        driver.get((folder / "index.html").as_uri())
        assert texts(driver, "h1") == ["3 samples: 1 identical, 1 mixed, 1 failed."]
        assert [MARKUP in row for row in texts(driver, "tbody tr")] == [False, True, True]
        assert texts(driver, "a") == ["a #1?", "b"]
        driver.find_element(By.TAG_NAME, "a").click()
        assert texts(driver, "h1")[0].startswith("ctg1 differs")

    def test_page_fits_a_narrow_window(self, browser):
        browser.set_window_size(500, 900)
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize(
    ("summary", "word", "colour"),
    [
        (facts(), "assembled", "plain"),
        (facts("identical", "identical"), "identical", "good"),
        (facts("identical", "missing"), "identical", "caution"),
        (facts("identical", "unrelated"), "identical", "caution"),
        (facts("identical", warnings=[MIXED]), "mixed", "caution"),
        (facts("identical", "differs", warnings=[MIXED]), "differs", "bad"),
        (facts(*["partial"] * 5), "partial", "caution"),
        (facts("unrelated", "missing", warnings=[MIXED]), "unrelated", "bad"),
    ],
)
def test_only_a_sample_with_nothing_to_check_is_green(summary, word, colour):
    assert (overall_verdict(summary)[0], tone(summary)) == (word, colour)


def test_bytes_do_not_depend_on_threads():
    assert page_of(small_layout(), {"threads": 8}) == page_of(small_layout(), {"threads": 1})


def test_page_stays_under_2_mb_at_150_000_reads():
    layout = large_layout(contigs=1000, reads_each=150)
    noise = np.random.default_rng(0).random(layout.spectrum.embedding.shape)  # fills most pixels
    spectrum = replace(layout.spectrum, embedding=noise, component=layout.spectrum.read % 5)
    assert len(page_of(replace(layout, spectrum=spectrum), {}).encode()) < 2_000_000


@pytest.mark.parametrize("reads", [0, 1])
def test_a_layout_with_nothing_to_order_still_gets_a_page(reads):
    rows = np.arange(reads)
    spectrum = Spectrum(rows, sparse.csr_array((reads, reads)), rows, np.zeros((reads, 8)), rows)
    page = page_of(replace(large_layout(1, 200), spectrum=spectrum, unplaced=table(Unplaced)), {})
    assert "input is placed" in page
    assert 'id="genome"' not in page


def test_every_reason_is_explained():
    assert len({reason.meaning for reason in Reason}) == len(Reason)


def test_depth_wraps_round_a_circle():
    pieces = split_at_seams(small_layout())
    depths = mean_depths(pieces.take(pieces.contig == 0), np.linspace(0, 3000, 7))
    assert depths == pytest.approx([1.8, 1, 1, 2, 1, 1])


def test_a_dimer_s_peak_stands_at_its_mark():
    layout = small_layout()
    reads = replace(layout.reads, lengths=np.array([3000, 6000, 90, 90, 90, 90, 90, 0]))
    drawing, legend = draw_lengths(replace(layout, reads=reads))
    assert list(legend.values()) == ["ctg1", "ctg2", "ctg3", "unplaced"]
    (outline,) = (shape.path for shape in drawing.shapes if shape.tooltip == "ctg1")
    x, y = np.array(re.findall(r"([\d.]+),([\d.]+)", outline), float).T
    (mark,) = (label.x for label in drawing.labels if label.text == "ctg1 dimer")
    assert x[y.argmin()] == pytest.approx(mark, abs=8)


def test_colours_run_along_contigs_end_to_end():
    contigs, positions = positions_of(small_layout(), np.array([5, 3, 2]))
    assert contigs.tolist() == [1, 2]
    np.testing.assert_array_equal(positions, [2500, np.nan, 600])


def test_a_shrunk_matrix_keeps_every_entry():
    matrix = sparse.csr_array(([1, 1, 1], ([0, 1, 99], [1, 0, 50])), shape=(100, 100))
    assert filled_cells(matrix, 10).T.tolist() == [[0, 0], [9, 5]]


def test_variants_have_a_section_with_shares_and_differences():
    assert 'id="variants"' not in page_of(small_layout(), {})
    layout = layout_with_variants()
    section = page_of(layout, {}).split('id="variants"')[1].split("</section>")[0]
    words = summarize(layout).variants[0].contigs[-1].difference
    assert re.findall(r"<td[^>]*>([^<]+)</td>", section)[-3:] == ["ctg3", "10.0%", words]
