import contextlib
import os
import socket


def is_under_systemd() -> bool:
    return bool(os.environ.get("NOTIFY_SOCKET"))


def notify_systemd(state: str) -> None:
    """sd_notify(3): one datagram to the socket that systemd names, if it started us."""
    address = os.environ.get("NOTIFY_SOCKET", "")
    if address:
        with (
            socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender,
            contextlib.suppress(OSError),
        ):
            sender.setblocking(False)
            sender.sendto(state.encode(), "\0" + address[1:] if address[0] == "@" else address)
