"""How soon explore.html answers, in Chromium. It needs the extra "test", and chromium on PATH."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from timing import Row

from rds_papers.page.join import write_page

# Moves a slider to each of its values. For each: the longest wait for a frame from then on, and the
# time until all surveys are drawn, in milliseconds.
_MOVE = """async id => {
    const slider = element(id), first = slider.value, times = [];
    for (const value of [...range(0, Math.min(slider.max, 8)), first]) {
        const start = performance.now();
        slider.value = value;
        slider.dispatchEvent(new Event("input", {bubbles: true}));
        let last = start, longest = 0;
        do {
            await new Promise(requestAnimationFrame);
            longest = Math.max(longest, performance.now() - last);
            last = performance.now();
        } while (element("stage").ariaBusy === "true");
        times.push([longest, last - start]);
    }
    return times;
}"""


def rows() -> Iterator[Row]:
    from playwright.sync_api import sync_playwright

    longest, whole = 0, {}
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        flags = ["--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        address = write_page(Path(folder)).as_uri()
        for step in range(1, 8):
            page = browser.new_page(offline=True)
            page.goto(f"{address}#step={step}")
            page.wait_for_selector("#stage[aria-busy=false]")
            for slider in page.locator("input:visible").all():
                times = page.evaluate(_MOVE, slider.get_attribute("id"))
                longest = max(longest, *(wait for wait, _ in times))
                whole[step, slider.get_attribute("id")] = [total / 1000 for _, total in times]
            page.close()
    yield Row("explore.html: the longest wait for a frame, at any control", longest, "ms", 100)
    what = "explore.html: 200 surveys of 500 from 10,000"
    yield Row(f"{what}, n2", whole[3, "sample_size"][2], "s", 1)
    yield Row(f"{what}, a new town and five estimators", whole[7, "population"][2], "s", 1)
