"""A real server for the browser to visit."""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from wearline.app.child import free_port, start_child, stop_child


@contextmanager
def started(command: str) -> Iterator[str]:
    """Runs `serve` or `demo` in an empty folder, and gives the link that it prints."""
    ports = ["--port", str(free_port()), "--mqtt-port", str(free_port())]
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("wb") as log:
        words = [sys.executable, "-m", "wearline", command, *ports]
        server = start_child(words, cwd=folder, stdout=log, stderr=subprocess.STDOUT)
        try:
            yield _printed_link(server, Path(log.name))
        finally:
            stop_child(server)


def _printed_link(server: subprocess.Popen[bytes], log: Path) -> str:
    while server.poll() is None:
        if link := re.search(r"(http\S+token=\S+)\n", log.read_text("utf-8")):
            return link[1]
        time.sleep(0.2)
    raise RuntimeError(f"The server ended:\n{log.read_text('utf-8')}")
