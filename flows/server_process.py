"""The process of a local Prefect server: `python -m flows.server_process temporary|persistent PORT...`.

It takes the first of the ports that is free, loads Prefect, and waits for the path of its log on standard input. It
gives its parent the port on standard output twice: once it has it, and once it is serving. Any other line says why it
cannot start.
"""

import asyncio
import gc
import os
import socket
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import uvicorn
from filelock import FileLock

from flows.processes import HOST, follow_parent, without_collection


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


@contextmanager
def _starting(home: Path) -> Iterator[None]:
    """One server starts at a time, since two that migrate a database at once both fail.

    A new database whose building was cut short could never be opened, so the next start moves it aside.
    """
    unfinished = home / "statorwatch-unfinished"
    with FileLock(home / "statorwatch-server.lock"):
        if unfinished.exists():
            for path in list(home.glob("prefect.db*")):
                path.replace(home / f"unfinished-{path.name}")
        if not (home / "prefect.db").exists():
            unfinished.touch()
        yield
        unfinished.unlink(missing_ok=True)


async def _serve(server: uvicorn.Server, listener: socket.socket, home: Path) -> None:
    with _starting(home):
        serving = asyncio.create_task(server.serve([listener]))
        while not (server.started or serving.done()):
            await asyncio.sleep(0.02)
        if not server.started:
            raise RuntimeError("it could not open its database")
    _answer(str(listener.getsockname()[1]))
    # Nobody reads the pipe after this, so a later print could fill it and block.
    os.dup2(2, 1)
    await serving


def _answer(line: str) -> None:
    os.write(1, f"{line}\n".encode(errors="replace"))


def _await_log() -> None:
    with Path(os.fsdecode(sys.stdin.buffer.read())).open("ab") as log:
        os.dup2(log.fileno(), 2)


def main(kind: str, *ports: str) -> None:
    listener = _listen([int(port) for port in ports])
    _answer(str(listener.getsockname()[1]))
    # By default Prefect lets any web page that is open on this machine call its API.
    os.environ.setdefault("PREFECT_SERVER_CORS_ALLOWED_ORIGINS", f"http://{HOST}:{listener.getsockname()[1]}")
    if kind == "temporary":
        # A run uses no blocks. With the memo off too, the next server to use this home still registers them.
        os.environ.setdefault("PREFECT_API_BLOCKS_REGISTER_ON_START", "false")
        os.environ.setdefault("PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION", "false")
    with without_collection():
        try:
            from prefect.server.api.server import create_app
            from prefect.settings import get_current_settings
        finally:
            _await_log()
        app = create_app(ephemeral=kind == "temporary")
        gc.freeze()
    server = uvicorn.Server(uvicorn.Config(app, lifespan="on", log_level="warning"))
    asyncio.run(_serve(server, listener, get_current_settings().home))


if __name__ == "__main__":
    follow_parent()
    try:
        main(*sys.argv[1:])
    except Exception as error:
        _answer(str(error).partition("\n")[0])
        raise
