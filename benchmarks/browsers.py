"""Does explore.html give the same findings in Chromium, Firefox and WebKit? Linux only.

    python benchmarks/browsers.py

On Debian it needs the packages chromium, firefox-esr, webkit2gtk-driver and xvfb. A script at the
end of the page goes through the settings, and sends what it read to a server on this computer.
"""

import json
import os
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from rds_papers.page.join import write_page

_TOUR = """<script type="module">
const read = {}, faults = [];
addEventListener("error", (event) => faults.push(event.message));
const wait = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));
async function visit(address) {
  const opened = new Promise((done) => addEventListener("hashchange", done, { once: true }));
  location.hash = address;
  await opened;
  while (element("stage").getAttribute("aria-busy") === "true") await wait(20);
  read[address] = element("finding").textContent;
  await wait(100);
}
(async () => {
  for (const step of range(1, 7)) {
    for (const [name, { values }] of Object.entries(CONTROLS[step])) {
      const fault = step === 6 && name !== "fault" ? `&fault=${name}` : "";
      for (const value of [values[0], values.at(-1)]) {
        await visit(`step=${step}&${name}=${value}${fault}&lang=en`);
      }
    }
  }
  for (const { tag } of LANGUAGES) {
    for (const setting of ["1&recruited=21", "2&asked=50&guess=200", "3", "4", "5", "6", "7"]) {
      await visit(`step=${setting}&seed=2&lang=${tag}`);
    }
  }
  await visit("step=1&lang=en");
  for (const move of range(1, 333)) {
    element("guess").value = move % 60;
    element("guess").dispatchEvent(new Event("input", { bubbles: true }));
    await wait(10);
  }
  await wait(1000);
  read["the address after a long drag"] = location.hash;
  const style = getComputedStyle(element("address"));
  read["what a tap selects"] = style.userSelect ?? style.webkitUserSelect;
  read["script errors"] = faults.join();
  fetch("/", { method: "POST", body: JSON.stringify(read) });
})();
</script>"""


def commands(profile: str) -> dict[str, list[str]]:
    """How to start each browser. The address follows."""
    chromium = ["chromium", "--headless", "--disable-background-networking", "--disable-gpu"]
    if os.geteuid() == 0:
        chromium.append("--no-sandbox")
    (webkit, *_) = sorted(Path("/usr/lib").glob("*/webkit2gtk-*/MiniBrowser"))
    return {
        "Chromium": [*chromium, "--remote-debugging-port=0", f"--user-data-dir={profile}/chromium"],
        "Firefox": ["firefox-esr", "--headless", "--no-remote", "--profile", profile],
        "WebKitGTK": ["xvfb-run", "--auto-servernum", str(webkit)],
    }


def findings_in(command: list[str], page: bytes) -> dict[str, str]:
    """What the tour reads at each address, in one browser."""
    answers: queue.Queue[dict[str, str]] = queue.Queue()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(page)

        def do_POST(self) -> None:
            answers.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        browser = subprocess.Popen(
            [*command, address], stderr=subprocess.DEVNULL, start_new_session=True
        )
        try:
            return answers.get(timeout=600)
        finally:
            os.killpg(browser.pid, signal.SIGTERM)
            browser.wait()
            server.shutdown()


def main() -> int:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        html = write_page(Path(folder)).read_text(encoding="utf-8")
        page = html.replace("</body>", f"{_TOUR}</body>").encode()
        found = {name: findings_in(command, page) for name, command in commands(folder).items()}
    first = found.pop("Chromium")
    print(*list(first.items())[-3:], sep="\n")
    differences = 0
    for name, read in found.items():
        other = {address: words for address, words in read.items() if words != first[address]}
        print(f"{name}: {len(read) - len(other)} of {len(first)} readings are those of Chromium.")
        for address, words in other.items():
            print(f"  {address}\n    {words!r}\n    {first[address]!r}")
        differences += len(other)
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
