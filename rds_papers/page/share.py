"""Serving the page, and nothing else, to the phones in one room.

The server holds the page in memory and never opens a file, so no request can reach another one.
"""

import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from ipaddress import IPv4Address, IPv4Interface
from pathlib import Path
from socketserver import ThreadingTCPServer
from typing import Any

import psutil

from rds_core.support.errors import InputError
from rds_field.support.browser import open_file
from rds_papers.page.invitation import print_code, write_invitation

_USUAL_PORT = 8000  # short to type. If another program has it, any free one will do.
_FEWEST_ADDRESSES = 8  # a network with fewer is a tunnel, such as a VPN, and not a room


def share_page(page: Path, chosen: str | None, language: str | None, open_browser: bool) -> None:
    """Serve the page until Ctrl-C. ``chosen`` is an address of this computer, if one was given."""
    networks = room_networks(own_networks(), chosen)
    with ExitStack() as servers, suppress(KeyboardInterrupt):
        addresses = {}
        for own, name in networks.items():
            address = servers.enter_context(serving(page.read_bytes(), own))
            addresses[address] = name
            print_code(address)
            print(f"{address}\n{who_can_reach(own, name)}\n")
        invitation = write_invitation(page.with_name("share.html"), addresses, language)
        print("They get this one page, and no other file. They need no password and no internet.")
        print("If a firewall asks, allow Python on this network.")
        print(f"To show the address on a projector, open {invitation} in a browser.")
        print("Keep this window open during the class. To stop, press Ctrl-C.", flush=True)
        if open_browser:
            threading.Thread(target=open_file, args=[invitation], daemon=True).start()
        while True:
            time.sleep(1)


def own_networks() -> dict[IPv4Interface, str]:
    """This computer's address in each network that it has joined, with the connection's name."""
    states = psutil.net_if_stats()
    return {
        IPv4Interface(f"{each.address}/{each.netmask}"): name
        for name, addresses in psutil.net_if_addrs().items()
        if name not in states or states[name].isup
        for each in addresses
        if each.family == socket.AF_INET and each.netmask
    }


def room_networks(own: dict[IPv4Interface, str], chosen: str | None) -> dict[IPv4Interface, str]:
    """The chosen one of these networks. If none is chosen, those that a room's Wi-Fi could be."""
    listed = ", ".join(f"{each.ip} ({name})" for each, name in own.items())
    if chosen is not None:
        found = {each: name for each, name in own.items() if str(each.ip) == chosen.strip()}
        if not found:
            raise InputError(f'"{chosen}" is not an address of this computer. It has: {listed}.')
        return found
    found = {each: name for each, name in own.items() if _could_be_a_room(each)}
    if not found:
        raise OSError(
            "This computer is in no private network, so the page is not shared. Join the room's "
            "Wi-Fi or a phone's hotspot, and try again. Neither needs the internet. Or give "
            f"--address one of this computer's addresses: {listed}."
        )
    return found


def _could_be_a_room(own: IPv4Interface) -> bool:
    """Private, as 192.168.1.20 is. An address in 169.254 means that no router has answered."""
    is_private = own.ip.is_private and not (own.ip.is_loopback or own.ip.is_link_local)
    return is_private and own.network.num_addresses >= _FEWEST_ADDRESSES


def who_can_reach(own: IPv4Interface, name: str) -> str:
    """In words, what ``_RoomServer.verify_request`` allows."""
    if own.ip.is_loopback:
        return "Only this computer can open it. No phone can."
    first, last = own.network[0], own.network[-1]
    return (
        f'Anybody on the network of the connection "{name}" can open it: the addresses {first} '
        f"to {last}. Everybody else is refused."
    )


@contextmanager
def serving(page: bytes, own: IPv4Interface) -> Iterator[str]:
    """Serve the page at this address while the block runs. Yields what to type into a browser."""
    try:
        server = _RoomServer(page, own, _USUAL_PORT)
    except OSError:
        server = _RoomServer(page, own, port=0)
    with server:
        threading.Thread(target=server.serve_forever, args=[0.1], daemon=True).start()
        try:
            yield f"http://{own.ip}:{server.server_address[1]}/"
        finally:
            server.shutdown()


class _RoomServer(ThreadingTCPServer):
    """Not ``HTTPServer``, which asks for its own name and, with no internet, waits long for it."""

    daemon_threads = True
    request_queue_size = 128  # a whole room scans the code at the same moment
    # A new start gets the same port. On Windows this would take a port that is in use.
    allow_reuse_address = os.name != "nt"

    def __init__(self, page: bytes, own: IPv4Interface, port: int) -> None:
        self.page = page
        self._network = own.network
        super().__init__((str(own.ip), port), _OnePage)

    def verify_request(self, request: Any, client_address: Any) -> bool:
        return IPv4Address(client_address[0]) in self._network

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # a phone that drops out is no news
            super().handle_error(request, client_address)


class _OnePage(BaseHTTPRequestHandler):
    server: _RoomServer
    timeout = 60  # seconds, after which a silent phone no longer holds a thread

    def do_GET(self) -> None:
        if self.path.partition("?")[0] not in ("/", "/explore.html"):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Length", str(len(self.server.page)))
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(self.server.page)

    do_HEAD = do_GET

    def log_message(self, format: str, *args: Any) -> None:
        """Nothing is noted of who came, and the QR code stays on the screen."""
