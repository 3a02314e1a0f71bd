"""Change files in any number of folders, all of them or none."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from qkdverify.errors import InputError
from qkdverify.processes import signals_held


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Report what the file system refuses as bad input, at this place."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write to {path}: {error.strerror}") from error


def replace_all(contents: Mapping[Path, bytes], stale: Sequence[Path]) -> None:
    """Stage everything first, then rename; a failure puts the old files back."""
    with signals_held(), ExitStack() as made, ExitStack() as staged, ExitStack() as undo:
        stages: dict[Path, Path] = {}
        moves = []
        for index, target in enumerate([*contents, *stale]):
            with writing_to(target):
                if target.parent not in stages:
                    for folder in reversed(target.parents):
                        if not folder.is_dir():
                            folder.mkdir(exist_ok=True)
                            made.callback(_remove_if_empty, folder)
                    # A rename does not cross file systems, so each folder has its own stage.
                    stage = tempfile.mkdtemp(prefix=".qkdverify-", dir=target.parent)
                    staged.callback(shutil.rmtree, stage, ignore_errors=True)
                    stages[target.parent] = Path(stage)
                new, old = (stages[target.parent] / f"{index}.{age}" for age in ("new", "old"))
                if target in contents:
                    new.write_bytes(contents[target])
                if os.path.lexists(target):
                    shutil.copy2(target, old)
            moves.append((target, new, old))
        for target, new, old in moves:
            with writing_to(target):
                if target in contents:
                    new.replace(target)
                else:
                    target.unlink()
            undo.callback(partial(old.replace, target) if old.exists() else target.unlink)
        undo.pop_all()
        made.pop_all()


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
