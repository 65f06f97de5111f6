"""The process of a local Prefect server: `python -m flows.server_process temporary|persistent PORT...`.

It listens on the first of the ports that is free, and answers its parent with one line on standard
output: the port once it is serving, or else why it is not.
"""

import asyncio
import os
import socket
import sqlite3
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

import uvicorn
from filelock import FileLock

from flows.processes import HOST, follow_parent


def _listen(ports: Sequence[int]) -> socket.socket:
    try:
        listener = socket.create_server((HOST, ports[0]))
    except OSError as error:
        if ports[1:]:
            return _listen(ports[1:])
        raise OSError(f"port {ports[0]} is in use or not allowed. Choose another --port") from error
    # asyncio sets this only on sockets of its own making. Without it, each answer waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _create_database(home: Path) -> None:
    """Builds a new home's database under another name, since one left half built could never be opened."""
    from prefect.server.database.alembic_commands import alembic_upgrade
    from prefect.settings import get_current_settings, temporary_settings

    database, draft = home / "prefect.db", home / "statorwatch-draft.db"
    url = get_current_settings().server.database.connection_url
    if database.exists() or url is None or url.get_secret_value() != f"sqlite+aiosqlite:///{database}":
        return
    for leftover in home.glob(f"{draft.name}*"):
        leftover.unlink()
    with temporary_settings({"server.database.connection_url": f"sqlite+aiosqlite:///{draft}"}):
        alembic_upgrade()
    # The migrations keep their connection open, so the draft itself cannot be renamed on Windows.
    whole = Path(f"{draft}-whole")
    with closing(sqlite3.connect(draft)) as source, closing(sqlite3.connect(whole)) as copy:
        source.backup(copy)
    whole.rename(database)


async def _serve(server: uvicorn.Server, listener: socket.socket, starting: FileLock) -> None:
    serving = asyncio.create_task(server.serve([listener]))
    while not (server.started or serving.done()):
        await asyncio.sleep(0.02)
    starting.release()
    if server.started:
        _answer(str(listener.getsockname()[1]))
    await serving


def _answer(line: str) -> None:
    os.write(1, f"{line}\n".encode(errors="replace"))
    # Nobody reads the pipe after this, so a later print could fill it and block.
    os.dup2(2, 1)


def main(kind: str, *ports: str) -> None:
    listener = _listen([int(port) for port in ports])
    # By default Prefect lets any web page that is open on this machine call its API.
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", f"http://{HOST}:{listener.getsockname()[1]}")

    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    home = get_current_settings().home
    # Servers can share a database, but two that migrate it at once both fail.
    starting = FileLock(home / "statorwatch-server.lock")
    starting.acquire()
    _create_database(home)
    app = create_app(ephemeral=kind == "temporary")
    server = uvicorn.Server(uvicorn.Config(app, lifespan="on", log_level="warning"))
    asyncio.run(_serve(server, listener, starting))


if __name__ == "__main__":
    follow_parent()
    try:
        main(*sys.argv[1:])
    except Exception as error:
        _answer(str(error).partition("\n")[0])
        raise
