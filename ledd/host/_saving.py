"""Replaces a file so that a full disk, a kill or a power cut leaves the old one or the new."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple


class NewRights(NamedTuple):
    st_mode: int
    st_gid: int = -1  # this process's
    st_uid: int = -1


Rights = os.stat_result | NewRights


def replace_file(path: Path, data: bytes, like: Rights) -> None:
    """Raises OSError."""
    with staged(path, data, like):
        pass


@contextmanager
def staged(path: Path, data: bytes, like: Rights) -> Iterator[None]:
    """Inside, the data is on the disk. It takes the file's place unless the block raises."""
    for left in path.parent.glob(".ledd-new-*"):  # by a kill; a writer that still lives will fail
        with suppress(OSError):
            left.unlink()
    new = path.with_name(f".ledd-new-{os.urandom(4).hex()}")
    try:
        _write(new, data, like)
        yield
        new.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            new.unlink()
    sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    """Makes a change of names last. It has been made, whatever this meets."""
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _write(path: Path, data: bytes, like: Rights) -> None:
    with os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600), "r+b") as file:
        with suppress(OSError):  # FAT has no owners, and only root may give a file away
            os.fchown(file.fileno(), like.st_uid, like.st_gid)
        with suppress(OSError):
            os.fchmod(file.fileno(), like.st_mode & 0o777)
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
        file.seek(0)
        if file.read() != data:
            raise OSError(errno.EIO, "it does not read back as it was written")
