"""The service's bench, from another process."""

import socket
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from bench.errors import BenchError, InputError, UnreachableError
from bench.text import Text
from firmware.service import wire

if TYPE_CHECKING:
    from firmware.station import Station

# A frozen service must show as lost at once, but a write may have to wait for a slow card.
_PATIENCE = {"snapshot": 2.0, "describe": 2.0}
_LONG_PATIENCE = 600.0


class _Remote:
    """Connects anew for every request, so it outlives any number of restarts of the service."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def __getattr__(self, method: str) -> Callable[..., Any]:
        if method not in wire.METHODS:
            raise AttributeError(method)
        return partial(self._ask, method)

    def _ask(self, method: str, /, *arguments: object, **options: object) -> Any:
        request = wire.encode([method, list(arguments), options])
        if len(request) > wire.LONGEST_REQUEST:
            raise InputError(
                Text(
                    "This table is too long to store while the service runs. Use another --data "
                    "folder."
                )
            )
        try:
            with (
                socket.socket(socket.AF_UNIX) as connection,
                wire.socket_path(self._folder) as path,
            ):
                connection.settimeout(_PATIENCE.get(method, _LONG_PATIENCE))
                connection.connect(path)
                connection.sendall(request)
                with connection.makefile("rb") as answer:
                    kind, content = wire.decode(answer.readline())
        except PermissionError as error:
            raise BenchError(
                f"No permission to use the service in {self._folder}.\n"
                "Run `sudo adduser $USER pipebench`, then log in again."
            ) from error
        except (OSError, ValueError) as error:
            raise UnreachableError(
                Text(
                    "The service in {folder} does not answer. Start it with `pipebench serve`.",
                    folder=self._folder,
                )
            ) from error
        except (TypeError, LookupError) as error:
            raise BenchError("The service is of another version. Restart it.") from error
        if kind != "result":
            raise wire.ERRORS[kind](*content)
        return content


def remote_bench(folder: Path) -> "Station":
    """It has those of the station's methods that are in `wire.METHODS`."""
    return cast("Station", _Remote(folder))


def running_service(folder: Path) -> "Station | None":
    if not hasattr(socket, "AF_UNIX") or not (folder / wire.SOCKET).exists():
        return None
    bench = remote_bench(folder)
    try:
        bench.describe()
    except UnreachableError:
        return None
    return bench
