"""Keeps finished tasks on disk, so that an interrupted command can go on where it stopped."""

import base64
import hashlib
import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from fdrepro.arrays import Array
from fdrepro.errors import RunError
from fdrepro.workers.provenance import code_fingerprint
from fdrepro.workers.tasks import Task


class Journal:
    """Keeps a checksummed line a task. Its name hashes the code and the tasks, so no other run reads it."""

    def __init__(self, out: Path, tasks: Sequence[Task]) -> None:
        digest = hashlib.sha256(code_fingerprint().encode())
        for task in tasks:
            digest.update(f"{task.function.__qualname__}{task.arguments!r}".encode())
        self.name = digest.hexdigest()[:32]
        self.path = out / f".fdrepro-resume-{self.name}"

    def finished(self) -> dict[int, Array]:
        """Return the results by the task's index. A damaged line is left out, and so computed again."""
        results = {}
        with suppress(OSError), self.path.open("rb") as file:
            for line in file:
                checksum, _, entry = line.strip().partition(b" ")
                if checksum == self._checksum(entry):
                    index, shape, numbers = json.loads(entry)
                    results[index] = np.frombuffer(base64.b64decode(numbers), "<f8").reshape(shape)
        return results

    def add(self, index: int, result: Array) -> None:
        numbers = base64.b64encode(result.astype("<f8").tobytes()).decode()
        entry = json.dumps([index, result.shape, numbers]).encode()
        try:
            with self.path.open("ab") as file:
                file.write(b"\n" + self._checksum(entry) + b" " + entry)  # the newline ends a torn line
        except OSError as error:
            raise RunError(f"{self.path} cannot be written: {error.strerror}; run again to resume") from None

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()

    def _checksum(self, entry: bytes) -> bytes:
        return b"%08x" % zlib.crc32(self.name.encode() + entry)
