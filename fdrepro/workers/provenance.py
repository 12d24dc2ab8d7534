"""Identifies the code that computed a number."""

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
    """Return a digest that changes with the package's source, and with numpy's or scipy's version."""
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    package = Path(__file__).parents[1]
    for path in sorted(package.rglob("*.py"), key=Path.as_posix):
        # An editor's lock files and backups have names that Python cannot import.
        if all(map(str.isidentifier, path.relative_to(package).with_suffix("").parts)) and path.is_file():
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
