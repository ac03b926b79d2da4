"""An output folder that is written whole or not at all, and never at the cost of other files."""

import hashlib
import json
import os
import secrets
import shutil
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PurePosixPath
from typing import IO

from ..core.errors import InputError
from ..core.stored import FilePath

MANIFEST = ".tsymperturb-files.json"
"""The files that the last run wrote, with their checksums. Only these are ever replaced."""

_WORK = ".tsymperturb-{}.part"
_STOPS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


@contextmanager
def output_folder(
    out: FilePath, *, names: Iterable[str] = (), inputs: Iterable[FilePath] = ()
) -> Iterator[Path]:
    """Yield an empty draft folder, whose files move into `out` if the block ends well.

    Enter it before any long work: an unusable `out` is refused at once, as is one where any of
    `names`, the files that may be written, would replace a file of the user's. Files from an
    earlier run are replaced or removed, unless they were edited or are among the `inputs`.
    A draft that a killed run left is cleared.
    """
    if not os.fspath(out):
        raise InputError("The output folder has no name. Give one, such as results.")
    try:
        target = Path(os.path.realpath(Path(out).expanduser()))
        kept = {Path(os.path.realpath(path)) for path in inputs}
        home = next(place for place in (target, *target.parents) if os.path.lexists(place))
        if not home.is_dir():
            raise InputError(f"{home} is a file, so {out} cannot be a folder. Choose another.")
        _refuse_clashes(target, names, kept)
        _clear_abandoned(target, home)
        # Beside its destination the draft is on the same disk, where a move is a single step.
        with _on_signals(_STOPS, _stop), _work_folder(home) as work:
            draft = work / "new" / target.relative_to(home)
            draft.mkdir(parents=True)
            yield draft
            with _uninterrupted():
                _publish(draft, target, work / "old", kept)
    except OSError as error:
        raise InputError(
            f"Cannot write to {out}: {error.strerror or error}. Close any of its files that are "
            "open in another program, or choose another folder. Nothing was changed."
        ) from None


def destination(path: Path) -> Path:
    """Where a path in a draft will be once the draft is published. Other paths stay."""
    work = next((parent for parent in path.parents if parent.match(_WORK.format("*"))), None)
    return work.parent / path.relative_to(work / "new") if work else path


def checksum(path: FilePath) -> str:
    """The SHA-256 of a file's bytes."""
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def _work_folder(home: Path) -> Iterator[Path]:
    """A name for a hidden folder, marked as in use before it exists and removed afterwards."""
    work = home / _WORK.format(secrets.token_hex(4))
    try:
        with open(work.with_suffix(".lock"), "xb") as mark:
            # Where the disk has no locks, no other run can take this one either.
            with suppress(OSError):
                _lock(mark)
            try:
                yield work
            finally:
                with _uninterrupted():
                    shutil.rmtree(work, ignore_errors=True)
    finally:
        with suppress(OSError):
            work.with_suffix(".lock").unlink()


def _lock(mark: IO[bytes]) -> None:
    """Hold the file until it is closed or its process ends. `OSError` if another run holds it."""
    # Windows needs no lock: it refuses to remove a file that is open.
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(mark, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_abandoned(target: Path, home: Path) -> None:
    """Remove what killed runs left in `home`, and what they left above it for this target."""
    for place in (home, *home.parents):
        for work in place.glob(_WORK.format("[0-9a-f]" * 8)):
            # Any failure means that the folder is in use, or not ours to remove.
            with suppress(OSError):
                meant = place == home or (work / "new" / target.relative_to(place)).is_dir()
                # A run killed among its last moves holds the only copy of the earlier results.
                if meant and not (work / "old").exists():
                    with open(work.with_suffix(".lock"), "ab") as mark:
                        _lock(mark)
                    work.with_suffix(".lock").unlink()
                    shutil.rmtree(work)


def _earlier(target: Path) -> dict[str, str]:
    """The manifest's files that are still there, inside the folder, and not links."""
    try:
        listed = json.loads((target / MANIFEST).read_bytes())["files"].items()
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return {}
    return {
        name: digest
        for name, digest in listed
        if (path := target / name).is_file()
        and path.is_relative_to(target)
        and path == Path(os.path.realpath(path))
    }


def _refuse_clashes(target: Path, names: Iterable[str], kept: set[Path]) -> None:
    ours = _earlier(target)
    for name in names:
        path = target / name
        if path in kept:
            raise InputError(
                f"{path} is an input, and the results include a file of that name. "
                "Choose another output folder."
            )
        blocked = [path] if os.path.lexists(path) and name not in ours else []
        for parent in PurePosixPath(name).parents[:-1]:
            if (place := target / parent).is_symlink() or place.is_file():
                blocked.append(place)
        if blocked:
            raise InputError(
                f"{blocked[-1]} is in the way, and tsymperturb did not write it. "
                "Move it, or choose another output folder."
            )


def _publish(draft: Path, target: Path, attic: Path, kept: set[Path]) -> None:
    files = sorted(path for path in draft.rglob("*") if path.is_file())
    new = {path.relative_to(draft).as_posix(): checksum(path) for path in files}
    _refuse_clashes(target, new, kept)
    earlier = _earlier(target)
    staying = {name: digest for name, digest in earlier.items() if target / name in kept}
    manifest = json.dumps({"files": staying | new}, indent=1)
    (draft / MANIFEST).write_text(manifest, encoding="utf-8")

    moves, edited = [], []
    for name in earlier.keys() - staying.keys():
        if checksum(target / name) == earlier[name]:
            moves.append((target / name, attic / name))
        elif name in new:
            edited.append((target / name, _unused_name(target / name)))
    if (target / MANIFEST).exists():
        moves.append((target / MANIFEST, attic / MANIFEST))
    _move_all([*moves, *edited, *((draft / name, target / name) for name in (*new, MANIFEST))])
    _remove_empty(target / parent for name in earlier for parent in Path(name).parents[:-1])
    for path, aside in edited:
        warnings.warn(f"{path} had been edited, so it was kept as {aside.name}.", stacklevel=2)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo those that were made."""
    done: list[tuple[Path, Path]] = []
    made: list[Path] = []
    try:
        for source, goal in moves:
            made += [parent for parent in goal.parents if not parent.exists()]
            goal.parent.mkdir(parents=True, exist_ok=True)
            os.replace(source, goal)
            done.append((source, goal))
    except BaseException:
        for source, goal in reversed(done):
            os.replace(goal, source)
        _remove_empty(made)
        raise


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(set(folders), reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _unused_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-edited-{n}") for n in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _stop(number: int, _frame: object) -> None:
    # By default these signals end the process without running any `finally` block.
    raise SystemExit(128 + number)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold Ctrl-C and its like back until the block is over."""
    held: list[int] = []
    with _on_signals([signal.SIGINT, *_STOPS], lambda number, _frame: held.append(number)):
        yield
    for number in held[:1]:
        signal.raise_signal(number)


@contextmanager
def _on_signals(numbers: list[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        numbers = []
    # A signal that is ignored, as under nohup, stays ignored.
    heeded = [n for n in numbers if signal.getsignal(n) not in (signal.SIG_IGN, None)]
    before = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, earlier in before.items():
            signal.signal(number, earlier)
