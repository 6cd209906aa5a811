import os
import re
import shutil
from dataclasses import replace

import matplotlib
import numpy as np
import pytest
from scipy import sparse
from selenium import webdriver
from selenium.webdriver.common.by import By

from mdso_cli.formats.results.draft_paf import split_at_seams
from mdso_cli.formats.results.summary import summarize
from mdso_cli.records.layout import Reason, Spectrum, Unplaced
from mdso_cli.report.depth_plot import mean_depths
from mdso_cli.report.filament_plot import positions_of
from mdso_cli.report.matrix_plot import shrink
from mdso_cli.report.page import render_page
from tests.handmade import large_layout, layout_with_variants, small_layout, table
from tests.programs import needs

MARKUP_PATH = "<script>document.title = 'ran'</script>.paf"
CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
]


def page_of(layout, options):
    return render_page(layout, summarize(layout), options)


@pytest.fixture(scope="module")
def page():
    return page_of(small_layout(), {"inputs": [MARKUP_PATH], "threads": 1})


@pytest.fixture(scope="module")
def browser(page, tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    (folder / "report.html").write_text(page, encoding="utf-8")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in [*CHROMIUM_FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}"]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.get((folder / "report.html").as_uri())
        yield driver


def texts(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


@needs("chromium", "chromedriver")
class TestInBrowser:
    def test_plots_are_drawn_and_nothing_is_fetched(self, browser):
        images = browser.find_elements(By.TAG_NAME, "img")
        assert [image.get_attribute("alt") for image in images] == [
            "Embedding of 5 reads of ctg1, ctg2, ctg3",
            "The similarity matrix before and after ordering",
            *(f"Depth along ctg{number}" for number in (1, 2, 3)),
        ]
        assert all(image.get_property("naturalWidth") > 0 for image in images)
        assert browser.execute_script("return performance.getEntriesByType('resource')") == []
        assert browser.get_log("browser") == []

    def test_tables_show_the_layout(self, browser):
        assert texts(browser, "#figures dd") == ["3", "6,000", "3,000", "62.5%", "3", "1"]
        assert texts(browser, "#contigs tbody tr")[1] == "ctg2 linear 2,000 1.2 2 1 0"
        assert "could join ctg3 start or ctg3 end" in texts(browser, "#breaks tbody tr")[0]
        assert texts(browser, "#unplaced td:first-child") == ["empty", "ambiguous"]

    def test_names_stay_text(self, browser):
        for toggle in browser.find_elements(By.TAG_NAME, "summary"):
            toggle.click()
        assert texts(browser, "#unplaced .name") == ["é", "m54/7/0_99", "<b>x</b>"]
        assert texts(browser, "header .name") == [MARKUP_PATH]
        assert not browser.find_elements(By.CSS_SELECTOR, "script, b")

    def test_page_fits_a_narrow_window(self, browser):
        browser.set_window_size(500, 900)
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_bytes_depend_on_neither_threads_nor_plot_settings(page):
    with matplotlib.rc_context({"axes.facecolor": "black", "savefig.dpi": 20}):
        assert page_of(small_layout(), {"inputs": [MARKUP_PATH], "threads": 8}) == page


def test_page_stays_under_5_mb_at_150_000_reads():
    layout = large_layout(contigs=1000, reads_each=150)
    noise = np.random.default_rng(0).random(layout.spectrum.embedding.shape)  # compresses worst
    spectrum = replace(layout.spectrum, embedding=noise, component=layout.spectrum.read % 5)
    size = len(page_of(replace(layout, spectrum=spectrum), {}).encode())
    assert size < 5_000_000


@pytest.mark.parametrize("reads", [0, 1])
def test_an_amplicon_with_nothing_to_order_still_gets_a_page(reads):
    rows = np.arange(reads)
    spectrum = Spectrum(rows, sparse.csr_array((reads, reads)), rows, np.zeros((reads, 8)), rows)
    page = page_of(replace(small_layout(), spectrum=spectrum, unplaced=table(Unplaced)), {})
    for sentence in ("no filament to draw", "no overlaps to order", "input is placed"):
        assert sentence in page


def test_every_reason_is_explained():
    assert len({reason.meaning for reason in Reason}) == len(Reason)


def test_depth_wraps_round_a_circle():
    pieces = split_at_seams(small_layout())
    depths = mean_depths(pieces.take(pieces.contig == 0), np.linspace(0, 3000, 7))
    assert depths == pytest.approx([1.8, 1, 1, 2, 1, 1])


def test_colours_run_along_contigs_end_to_end():
    contigs, positions = positions_of(small_layout(), np.array([5, 3, 2]))
    assert contigs.tolist() == [1, 2]
    np.testing.assert_array_equal(positions, [2500, np.nan, 600])


def test_a_shrunk_matrix_keeps_every_entry():
    matrix = sparse.csr_array(np.arange(16.0).reshape(4, 4))
    assert shrink(matrix, 2).tolist() == [[10, 18], [42, 50]]


def test_variants_have_a_section_with_shares_and_differences(page):
    assert 'id="variants"' not in page
    section = page_of(layout_with_variants(), {}).split('id="variants"')[1].split("</section>")[0]
    assert re.findall(r"<td[^>]*>([^<]+)</td>", section)[-3:] == [
        "ctg3",
        "10.0%",
        "200 other bp in place of 1,200 bp at ctg2:50",
    ]
