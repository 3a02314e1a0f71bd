"""Write a set of files whole or not at all, and never over a file of the user's.

A Markdown, JSON, XML, SMT-LIB or PNG file is known as ours by `MARK` near its start. CSV has no
room for a mark, so a folder's `MANIFEST` holds a digest of each file written without one: a
table that the user has since edited is the user's.
"""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from qkdverify.errors import InputError

MARK = "Written by qkdverify"
MANIFEST = ".qkdverify-files.json"
_MARK_WITHIN = 400


def write_files(folder: Path, files: Mapping[str, str | bytes]) -> list[Path]:
    """Write `files`, keyed by their path below `folder`, and return the paths.

    Markdown gets its mark here. JSON should start with `"generator": MARK`.
    """
    contents = {name: _encode(name, content) for name, content in files.items()}
    try:
        digests = _read_manifest(folder)
        for name, content in contents.items():
            _require_ours(folder / name, content, digests.get(name))
        unmarked = {name: _digest(data) for name, data in contents.items() if not _marked(data)}
        if unmarked:
            manifest = {"generator": MARK, "format": 1, "files": digests | unmarked}
            _require_ours(folder / MANIFEST, b"", None)
            contents[MANIFEST] = _encode(MANIFEST, _manifest_text(manifest))
        _replace_all(folder, contents)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from error
    return [folder / name for name in files]


def write_file(path: Path, content: str | bytes) -> Path:
    """Write one file under the rules of `write_files`."""
    if not path.name:
        raise InputError(f"{path} is a folder; name a file")
    return write_files(path.parent, {path.name: content})[0]


def _manifest_text(manifest: Mapping[str, object]) -> str:
    return json.dumps(manifest, indent=1) + "\n"


def _encode(name: str, content: str | bytes) -> bytes:
    if isinstance(content, bytes):
        return content
    if name.endswith(".md"):
        content = f"<!-- {MARK}. The next run replaces this file. -->\n\n{content}"
    return content.encode("utf-8", "backslashreplace")


def _marked(content: bytes) -> bool:
    return MARK.encode() in content[:_MARK_WITHIN]


def _digest(content: bytes) -> str:
    # Git may change line endings on checkout.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _read_manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _require_ours(path: Path, new: bytes, digest: str | None) -> None:
    if not os.path.lexists(path):
        return
    if path.is_file() and not path.is_symlink():
        old = path.read_bytes()
        if _marked(old) or _digest(old) == digest or (new and old == new):
            return
    raise InputError(
        f"{path} exists and qkdverify did not write it, or it was edited since; "
        "move it or choose another place"
    )


def _replace_all(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Stage everything first, then rename; an interruption puts the old files back."""
    folder.mkdir(parents=True, exist_ok=True)
    stage = Path(tempfile.mkdtemp(prefix=".qkdverify-", dir=folder))
    targets = [folder / name for name in contents]
    started = 0
    try:
        for index, (target, content) in enumerate(zip(targets, contents.values(), strict=True)):
            (stage / f"{index}.new").write_bytes(content)
            if target.exists():
                shutil.copy2(target, stage / f"{index}.old")
        for index, target in enumerate(targets):
            target.parent.mkdir(parents=True, exist_ok=True)
            started = index + 1
            (stage / f"{index}.new").replace(target)
    except BaseException:
        for index, target in enumerate(targets[:started]):
            if (stage / f"{index}.old").exists():
                (stage / f"{index}.old").replace(target)
            else:
                target.unlink(missing_ok=True)
        raise
    finally:
        shutil.rmtree(stage, ignore_errors=True)
