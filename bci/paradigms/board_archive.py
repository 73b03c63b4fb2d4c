"""The files of an Open Board Format board. Nothing is unpacked to disk, and nothing is fetched."""

import json
import posixpath
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from bci.base import limits
from bci.base.errors import InputError

MOST_BYTES = 256 * 2**20
MOST_FILE_BYTES = 32 * 2**20
MOST_FILES = 20_000
EXPORT_AGAIN = "Export the board again from the program that made it."
# A damaged archive can fail in any of these ways.
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError)


class BoardArchive:
    """An `.obz` archive, or an `.obf` file as an archive with nothing else in it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._zip: zipfile.ZipFile | None = None
        self._members: dict[str, zipfile.ZipInfo] = {}

    def __enter__(self) -> "BoardArchive":
        try:
            limits.require_at_most(self.path.stat().st_size, MOST_BYTES, "bytes", self.path)
            with self.path.open("rb") as file:
                zipped = file.read(2) == b"PK"
            if zipped or self.path.suffix.lower() == ".obz":
                self._zip = zipfile.ZipFile(self.path)
                self._list(self._zip.infolist())
        except InputError:
            self.__exit__()
            raise
        except (*_DAMAGE, NotImplementedError) as error:
            raise self._damaged(error) from None
        return self

    def __exit__(self, *_: object) -> None:
        if self._zip:
            self._zip.close()

    @property
    def zipped(self) -> bool:
        return self._zip is not None

    @property
    def names(self) -> list[str]:
        return list(self._members)

    def find(self, name: str) -> str | None:
        """Return the name of the file that a path in a board means, if there is one."""
        name = self._inside(name)
        return name if name in self._members else None

    def read(self, name: str) -> bytes:
        try:
            if not self._zip:
                size = self.path.stat().st_size
                limits.require_at_most(size, MOST_FILE_BYTES, "bytes", self.path)
                return self.path.read_bytes()
            member = self._members[name]
            limits.require_at_most(member.file_size, MOST_FILE_BYTES, "bytes", self.where(name))
            with self._zip.open(member) as file:
                # Without a size, all is inflated at once, whatever size the archive claims.
                return file.read(member.file_size + 1)
        except InputError:
            raise
        except (*_DAMAGE, RuntimeError) as error:
            raise self._damaged(error) from None

    def read_json(self, name: str) -> dict[str, Any]:
        content = self.read(name)
        try:
            table = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"{self.where(name)} is not valid JSON: {str(error)[:120]}. {EXPORT_AGAIN}"
            ) from None
        if not isinstance(table, dict):
            raise InputError(f"{self.where(name)} holds no board. {EXPORT_AGAIN}")
        return table

    def where(self, name: str) -> str:
        return f"{self.path} ({name[:80]})" if self._zip else str(self.path)

    def _list(self, members: list[zipfile.ZipInfo]) -> None:
        limits.require_at_most(len(members), MOST_FILES, "files", self.path)
        unpacked = sum(member.file_size for member in members)
        limits.require_at_most(unpacked, MOST_BYTES, "bytes when unpacked", self.path)
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise InputError(f"{self.path} is not packed as a plain ZIP file. {EXPORT_AGAIN}")
        files = {self._inside(member.filename): member for member in members}
        files = {n: m for n, m in files.items() if not m.is_dir() and not n.startswith("__MACOSX")}
        # Someone who zips a board's folder puts all its files one level down.
        manifests = [name for name in files if posixpath.basename(name) == "manifest.json"]
        folder = min(manifests, key=len, default="").removesuffix("manifest.json")
        self._members = {name.removeprefix(folder): member for name, member in files.items()}

    def _inside(self, name: str) -> str:
        plain = posixpath.normpath(name.replace("\\", "/"))
        if re.match(r"/|[A-Za-z]:|\.\.(/|$)", plain):
            raise InputError(
                f"{self.path} names the file {name!r:.80}, which lies outside it. {EXPORT_AGAIN}"
            )
        return plain

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"Can't read the board {self.path}: {str(error)[:120]}. {EXPORT_AGAIN}")
