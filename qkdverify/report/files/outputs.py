"""Which files a run may replace. It reserves them before its work and writes them after it."""

import hashlib
import json
import os
import stat
import sys
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from qkdverify.errors import InputError
from qkdverify.report.files import kinds
from qkdverify.report.files.kinds import Kind
from qkdverify.report.files.staging import replace_all, writing_to

MANIFEST = ".qkdverify-files.json"
_ELSEWHERE = "move it or choose another place"


class Outputs:
    """The files of one run. None may replace one of the `inputs` that the run reads.

    A reserved file that the run does not make after all is removed, since it would be stale.
    """

    def __init__(self, *inputs: str | os.PathLike[str] | None) -> None:
        self.removed: list[Path] = []
        self._inputs = [Path(path) for path in inputs if path and os.access(path, os.F_OK)]
        self._reserved: dict[Path, Kind] = {}
        self._places: set[Path] = set()
        self._folders: set[Path] = set()

    def reserve(self, path: Path | None, kind: Kind) -> None:
        """Refuse now if a file of this kind could not be written there. `None` is not wanted."""
        if path is None:
            return
        self._add(path, kind)
        if kind is kinds.FIGURE and (page := _page_that_shows(path)):
            raise InputError(f"{path} is a figure of the report {page}; choose another place")
        self._require_replaceable(path, kind)

    def reserve_report(
        self, folder: Path | None, names: Iterable[str], kind: Kind | None = None
    ) -> None:
        """Reserve files below a folder. Without a `kind`, each has that of its suffix."""
        if folder is None:
            return
        for name in names:
            if Path(name).is_absolute() or ".." in Path(name).parts:
                raise InputError(f"the page {name!r} would lie outside {folder}")
            path = folder / name
            own = kind or kinds.BY_SUFFIX.get(path.suffix, kinds.TABLE)
            self._add(path, own)
            # A report that was copied without its manifest is judged once its tables are known.
            if own.marked or _digests(path.parent) or not _has_page(self._reserved, folder):
                self._require_replaceable(path, own)

    def keep(self, path: Path) -> None:
        """Have `write` leave a file that is still right, though it was reserved."""
        self._reserved.pop(path, None)

    def discard(self, path: Path) -> None:
        """Have `write` remove a marked file that an earlier run left."""
        self._reserved.setdefault(path, kinds.kind_of(path.read_bytes()))

    def write(self, files: Mapping[Path, str | bytes]) -> list[Path]:
        """Write all of the files or none, and return their paths. Markdown gets its mark here."""
        contents = {path: self._encode(path, content) for path, content in files.items()}
        tables: dict[Path, dict[str, str]] = {}
        for path, content in contents.items():
            if path not in self._reserved:
                kind = kinds.kind_of(content)
                self._add(path, kind if kind.marked else kinds.TABLE)
            if not self._reserved[path].marked:
                tables.setdefault(_place(path).parent, {})[path.name] = _digest(content)
        # The work may have taken minutes, so look again.
        for path, kind in self._reserved.items():
            self._require_replaceable(path, kind, contents.get(path))
        for folder, digests in tables.items():
            manifest = {"generator": kinds.MARK, "format": 1, "files": _digests(folder) | digests}
            contents[folder / MANIFEST] = (json.dumps(manifest, indent=1) + "\n").encode()
        stale = [path for path in self._reserved if path not in contents and path.exists()]
        replace_all(contents, stale)
        self.removed = stale
        return list(files)

    def _encode(self, path: Path, content: str | bytes) -> bytes:
        if isinstance(content, bytes):
            return content
        kind = self._reserved.get(path) or kinds.BY_SUFFIX.get(path.suffix)
        mark = f"{kinds.PAGE_MARK}\n\n" if kind in (kinds.PAGE, kinds.VERIFICATION) else ""
        return (mark + content).encode("utf-8", "backslashreplace")

    def _add(self, path: Path, kind: Kind) -> None:
        if path.name in ("", "..", MANIFEST):
            raise InputError(f"{path} cannot be the name of a file to write; choose another")
        place = _place(path)
        if sys.platform in ("win32", "darwin"):
            place = Path(str(place).casefold())
        if place in self._places:
            raise InputError(f"two outputs of this run name the same file, {path}")
        if place in self._folders or self._places & {*place.parents}:
            raise InputError(f"{path}: one output of this run is the folder of another")
        if place.parent not in self._folders:
            with writing_to(path.parent):
                existing = next(filter(os.path.lexists, path.absolute().parents))
                tempfile.TemporaryFile(dir=existing).close()
        self._places.add(place)
        self._folders.update(place.parents)
        self._reserved[path] = kind

    def _require_replaceable(self, path: Path, kind: Kind, new: bytes | None = None) -> None:
        if not kind.marked:
            self._require_replaceable(path.parent / MANIFEST, kinds.DIGESTS)
        with writing_to(path):
            try:
                plain = stat.S_ISREG((place := _place(path)).lstat().st_mode)
            except FileNotFoundError:
                return
            if place.exists() and any(map(place.samefile, self._inputs)):
                raise InputError(f"{path} is an input of this run; write to another place")
            old = place.read_bytes() if plain else b""
        found = kinds.kind_of(old)
        if plain and old == new:
            return
        if not (found.marked or _digest(old) == _digests(path.parent).get(path.name)):
            raise InputError(
                f"{path} exists and qkdverify did not write it, or it was edited since; "
                + _ELSEWHERE
            )
        if not (kind.matches(old) and kind.marked == found.marked):
            raise InputError(
                f"{path} is {found.name}, which {kind.name} would replace; {_ELSEWHERE}"
            )


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write `files`, keyed by their path below `folder`, with nothing reserved beforehand."""
    return Outputs().write(below(folder, files))


def write_file(path: Path, content: str | bytes) -> Path:
    """Write one file under the rules of `write_files`."""
    return Outputs().write({path: content})[0]


def below(folder: Path, files: Mapping[str, str | bytes]) -> dict[Path, str | bytes]:
    """The files of a report by their paths."""
    return {folder / name: content for name, content in files.items()}


def read_ours(path: Path, kind: Kind) -> str:
    """The text of a plain file that carries the mark of this kind, or else nothing."""
    try:
        place = _place(path)
        content = place.read_bytes() if place.is_file() and not place.is_symlink() else b""
    except OSError:
        return ""
    return content.decode("utf-8", "replace").replace("\r\n", "\n") * kind.matches(content)


def _place(path: Path) -> Path:
    """One spelling for each entry of a folder, whether or not it exists yet."""
    return Path(os.path.realpath(path.parent), path.name)


def _has_page(paths: Iterable[Path], folder: Path) -> bool:
    return any(path.parent == folder and read_ours(path, kinds.PAGE) for path in paths)


def _page_that_shows(figure: Path) -> Path | None:
    place = _place(figure)
    for folder in place.parents[:2] if read_ours(figure, kinds.FIGURE) else ():
        for page in folder.glob("*.md"):
            if f"]({place.relative_to(folder).as_posix()})" in read_ours(page, kinds.PAGE):
                return page
    return None


def _digest(content: bytes) -> str:
    # Git may change line endings on checkout.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _digests(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads(read_ours(folder / MANIFEST, kinds.DIGESTS))["files"])
    except (ValueError, KeyError, TypeError):
        return {}
