import hashlib
import http.server
import threading

import pytest

from rds_core.support.errors import DataUnavailable
from rds_field.support import settings
from rds_papers.datasets.download import Source, locate

CONTENT = b"stands in for the file" * 100
PAGE = b"\n<!DOCTYPE html><html><body>Blocked by your organisation</body></html>"


@pytest.fixture
def server(monkeypatch):
    class Handler(http.server.BaseHTTPRequestHandler):
        status, body, length, requests = 200, CONTENT, None, 0

        def do_GET(self):
            Handler.requests += 1
            self.send_response(Handler.status)
            self.send_header("Content-Length", str(Handler.length or len(Handler.body)))
            self.end_headers()
            self.wfile.write(Handler.body)

        def do_CONNECT(self):
            self.send_error(403)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=[0.01], daemon=True).start()
        Handler.address = f"127.0.0.1:{running.server_port}"
        url, checksum = f"http://{Handler.address}/file", hashlib.sha256(CONTENT).hexdigest()
        Handler.source = Source("town", "ties", "networks/town.csv", "", "", url, checksum)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("RDS_CORE_OFFLINE")
        monkeypatch.delenv("RDS_CORE_DATA", raising=False)
        yield Handler
        running.shutdown()


def test_it_is_downloaded_once_and_again_if_damaged(server):
    assert locate(server.source).read_bytes() == locate(server.source).read_bytes() == CONTENT
    assert server.requests == 1
    locate(server.source).write_bytes(b"damaged")
    assert locate(server.source).read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("status", "body", "length", "cause"),
    [
        (200, CONTENT.upper(), None, "wrong checksum"),
        (200, CONTENT[:100], len(CONTENT), "connection broke"),
        (200, PAGE, None, "a web page came in place of the file. A proxy"),
        (403, PAGE, None, 'or a proxy before it, answered "403 Forbidden"'),
        (407, PAGE, None, 'the proxy answered "407'),
    ],
    ids=["wrong", "partial", "page", "refused", "password"],
)
def test_a_bad_download_is_never_used_and_its_cause_is_named(server, status, body, length, cause):
    server.status, server.body, server.length = status, body, length
    with pytest.raises(DataUnavailable, match=rf"{cause}.* Save .* as .*town\.csv") as error:
        locate(server.source)
    assert ("checksum" in str(error.value)) == ("checksum" in cause)
    assert not list(settings.cache_folder().rglob("*.csv"))


@pytest.mark.parametrize("proxy", ["http://{}", "http://", "gopher://{}"])
def test_a_proxy_that_refuses_or_is_set_wrongly_is_named(server, monkeypatch, proxy):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("https_proxy", proxy.format(server.address))
    with pytest.raises(DataUnavailable, match="the proxy refused or could not be used"):
        locate(server.source._replace(url=f"https://{server.address}/file"))


def test_no_connection_is_named(server, closed_port):
    with pytest.raises(DataUnavailable, match="could not be reached"):
        locate(server.source._replace(url=f"http://127.0.0.1:{closed_port}/file"))


def test_the_data_folder_comes_first_and_offline_means_no_request(server, tmp_path, monkeypatch):
    monkeypatch.setenv("RDS_CORE_DATA", str(tmp_path))
    (path := tmp_path / "networks" / "town.csv").parent.mkdir()
    path.write_bytes(CONTENT)
    assert locate(server.source) == path
    path.write_bytes(b"another file")
    monkeypatch.setenv("RDS_CORE_OFFLINE", "1")
    with pytest.raises(DataUnavailable, match=r"wrong checksum.*switched off"):
        locate(server.source)
    assert server.requests == 0
