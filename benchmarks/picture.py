"""The top of a report as a picture: python -m benchmarks.picture REPORT PICTURE [HEIGHT]"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.report.browser import chromium

WIDTH, HEIGHT = 1080, 1170  # pixels: down to the read lengths


def photograph(page: Path, picture: Path, height: int) -> None:
    with TemporaryDirectory() as profile, chromium(profile) as browser:
        screen = {"width": WIDTH, "height": height, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        browser.get(page.resolve().as_uri())
        picture.write_bytes(browser.get_screenshot_as_png())


if __name__ == "__main__":
    photograph(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]) if sys.argv[3:] else HEIGHT)
