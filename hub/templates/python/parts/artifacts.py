"""An artifact that gets its name only once it is whole."""
from __future__ import annotations

import os
import re
import time
from contextlib import contextmanager
from typing import IO, Iterator

from drover import artifact_path, get_logger, set_output


def dated_name(stem: str, extension: str) -> str:
    stem = re.sub(r"[^A-Za-z0-9_-]+", "_", stem).lstrip("-")[:100]
    return f"{stem}-{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}.{extension}"


@contextmanager
def new_artifact(name: str) -> Iterator[IO[bytes]]:
    path = str(artifact_path(name))
    draft = f"{path}.incomplete"
    file = open(draft, "xb", opener=lambda target, flags: os.open(target, flags, 0o600))
    try:
        with file:
            yield file
        os.replace(draft, path)
    except BaseException:
        os.unlink(draft)
        raise
    set_output("artifact", name)
    get_logger().success("Saved %s (%d bytes).", name, os.path.getsize(path))
