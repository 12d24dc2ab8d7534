"""Which code computed a number."""

import hashlib
import platform
from functools import cache
from pathlib import Path

import numpy as np
import scipy

from fdrepro.version import __version__


def versions() -> dict[str, str]:
    return {
        "fdrepro": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }


@cache
def code_fingerprint() -> str:
    """Changes with any edit of the package's source, and with numpy's or scipy's version."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
