"""``rds-core explore --share``. Every server and every request here is on loopback."""

import http.client
import os
import re
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from html import unescape
from ipaddress import IPv4Interface
from urllib.parse import urlsplit

import pytest
import segno

from rds_papers.page import share
from rds_papers.page.invitation import print_code, write_invitation

PAGE = "<p>ψ</p>".encode()
LOOPBACK = IPv4Interface("127.0.0.1/8")
LAPTOP = {
    LOOPBACK: "lo",
    IPv4Interface("192.168.43.20/24"): "Wi-Fi",
    IPv4Interface("169.254.3.3/16"): "Ethernet",  # a cable that leads nowhere
    IPv4Interface("10.8.0.6/32"): "VPN",
    IPv4Interface("100.72.1.9/10"): "Modem",  # shared with the provider's other customers
}


def ask(address, path="/", method="GET", source="127.0.0.1"):
    place = urlsplit(address)
    connection = http.client.HTTPConnection(place.hostname, place.port, 20, (source, 0))
    connection.request(method, path)
    with connection.getresponse() as answer:
        return answer.status, answer.read()


def test_it_serves_the_page_and_nothing_else(tmp_path, monkeypatch):
    (tmp_path / "survey.csv").write_text("secret")
    monkeypatch.chdir(tmp_path)
    with share.serving(PAGE, LOOPBACK) as address:
        for path in ("/", "/explore.html", "/?from=camera"):
            assert ask(address, path) == (200, PAGE)
        assert ask(address, method="HEAD") == (200, b"")
        for path in ("/survey.csv", "/./survey.csv", "/share.html", "/explore.html/"):
            status, body = ask(address, path)
            assert status == 404 and b"secret" not in body
        assert ask(address, method="POST")[0] == 501


def test_a_whole_room_is_served_while_one_phone_is_silent():
    with share.serving(PAGE, LOOPBACK) as address, ThreadPoolExecutor(20) as phones:
        place = urlsplit(address)
        with socket.create_connection((place.hostname, place.port)):
            assert set(phones.map(ask, [address] * 40)) == {(200, PAGE)}


@pytest.mark.skipif(sys.platform != "linux", reason="needs more loopback addresses than one")
def test_only_the_rooms_own_network_is_answered():
    with share.serving(PAGE, IPv4Interface("127.0.5.1/24")) as address:
        assert ask(address, source="127.0.5.254") == (200, PAGE)
        with pytest.raises(ConnectionError):
            ask(address, source="127.0.6.1")
        with pytest.raises(ConnectionRefusedError):  # it listens at that one address only
            ask(address.replace("127.0.5.1", "127.0.5.2"), source="127.0.5.254")


def test_a_port_that_is_taken_gives_way_to_another():
    with share.serving(b"one", LOOPBACK) as first, share.serving(b"two", LOOPBACK) as second:
        assert [ask(first)[1], ask(second)[1]] == [b"one", b"two"]


def test_of_a_laptops_networks_it_takes_the_rooms_and_says_who_is_in_it():
    ((own, name),) = share.room_networks(LAPTOP, None).items()
    assert name == "Wi-Fi"
    assert re.search(
        r'"Wi-Fi".* 192\.168\.43\.0 to 192\.168\.43\.255', share.who_can_reach(own, name)
    )
    assert list(share.room_networks(LAPTOP, "10.8.0.6").values()) == ["VPN"]


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["--share"], 1, "Join the room's Wi-Fi"),
        (["--share", "--address", "0.0.0.0"], 2, "It has: 127.0.0.1 (lo)."),
        (["--address", "127.0.0.1"], 2, "Add --share"),
        (["--share", "--language", "klingon"], 2, "es (Spanish)"),
    ],
)
def test_what_cannot_be_shared_is_explained(cli, monkeypatch, tmp_path, arguments, status, words):
    monkeypatch.setattr(share, "own_networks", lambda: {LOOPBACK: "lo"})
    monkeypatch.setattr(share, "serving", None)
    run = cli("explore", "--no-browser", "--out", tmp_path, *arguments)
    assert run.returncode == status and words in run.stderr


def test_the_terminal_draws_the_code_of_the_address(capsys):
    print_code("http://127.0.0.1:8000/")
    halves = {"█": (0, 0), "▀": (0, 1), "▄": (1, 0), " ": (1, 1)}  # 1 is dark
    rows = []
    for line in capsys.readouterr().out.splitlines():
        rows += zip(*(halves[each] for each in line[2:-2]), strict=True)
    matrix = [tuple(row) for row in segno.make_qr("http://127.0.0.1:8000/").matrix]
    assert rows[2 : 2 + len(matrix)] == matrix


def test_a_connections_name_stays_text_on_the_projector(tmp_path):
    page = write_invitation(tmp_path / "share.html", {"http://127.0.0.1:8000/": "<b>"}, "fr")
    html = page.read_text(encoding="utf-8")
    assert "&lt;b&gt;" in html and '<html lang="fr"' in html


@pytest.mark.skipif(os.name == "nt", reason="sends Ctrl-C as a signal")
def test_the_command_serves_until_ctrl_c(tmp_path):
    command = [sys.executable, "-m", "rds_core", "explore", "--share", "--address", "127.0.0.1"]
    with subprocess.Popen(
        [*command, "--no-browser", "--out", tmp_path],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="ascii",
        env=os.environ | {"PYTHONIOENCODING": "ascii"},  # a terminal that cannot draw the code
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as server:
        try:
            said = ""
            while "Ctrl-C" not in said and (line := server.stdout.readline()):
                said += line
            address, reach = said.splitlines()[:2]
            assert reach == "Only this computer can open it. No phone can."
            assert ask(address) == (200, (tmp_path / "explore.html").read_bytes())
            invitation = (tmp_path / "share.html").read_text(encoding="utf-8")
            assert f">{address}</a>" in invitation
            drawn = re.search(r'<img src="([^"]+)"', invitation)[1]
            assert unescape(drawn) == segno.make_qr(address).svg_data_uri(light="#fff", scale=10)
        finally:
            server.send_signal(signal.SIGINT)
        assert server.wait(20) == 0 and server.stdout.read() == ""
