"""Write a run's files into a folder all or nothing, and lose nothing that was there."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from inout.errors import InputError
from inout.interrupts import sigterm_interrupts
from inout.io.results.record import RECORD, Kind, Record, checksum
from inout.messages import note, warn

SCRATCH = ".inout-"
KEPT = "inout-replaced-"


@contextmanager
def output_folder(
    out: str | Path, inputs: Iterable[str | Path] = (), kind: Kind = "results"
) -> Iterator[Path]:
    """Give a scratch folder whose files move into `out` only if the block succeeds.

    Results replace the unchanged results of an earlier run. Stock data replace unchanged stock
    data of the same name, of which a copy is kept. Anything else in the way is an error.
    """
    with _scratch_in(Path(out)) as scratch:
        yield scratch / "new"
        _publish(scratch, Path(out), kind, {Path(path).resolve() for path in inputs})


def try_output_folder(
    out: str | Path, names: Iterable[str], inputs: Iterable[str | Path] = ()
) -> None:
    """Refuse, before any work is done, a folder that could not take results of these names."""
    out, names, read = Path(out), list(names), {Path(path).resolve() for path in inputs}
    with _scratch_in(out):
        Record.of(out, read).require_room("results", names, read)
        for folder in filter(Path.is_dir, {(out / name).parent for name in names} - {out}):
            _new_scratch(folder).rmdir()


def _new_scratch(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=SCRATCH, dir=folder))
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}). Choose another output folder."
        ) from None


@contextmanager
def _scratch_in(out: Path) -> Iterator[Path]:
    """A folder with ``new`` for the files to come, and ``old`` for those that make way."""
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    with sigterm_interrupts():
        scratch = _new_scratch(out)
        lock = FileLock(scratch / "lock")
        try:
            with suppress(OSError, NotImplementedError):  # some network drives have no locks
                lock.acquire()
            for other in out.glob(f"{SCRATCH}*"):
                if other != scratch and _is_abandoned(other):
                    _clear_away(other, out)
            (scratch / "new").mkdir()
            yield scratch
        finally:
            lock.release()
            _clear_away(scratch, out)
            for folder in created:
                with suppress(OSError):
                    folder.rmdir()


def _is_abandoned(scratch: Path) -> bool:
    """Whether a scratch folder belongs to a run that was killed, and not to one still going."""
    if scratch.is_symlink() or not any((scratch / part).is_dir() for part in ("new", "old")):
        return False
    try:
        with FileLock(scratch / "lock", timeout=0):
            return True
    except (Timeout, OSError, NotImplementedError):
        return False


def _clear_away(scratch: Path, out: Path) -> None:
    """Remove a scratch folder, first saving whatever an unfinished run had moved aside."""
    old = scratch / "old"
    aside = _names_in(old)
    if any((out / name).exists() for name in aside):  # new files have begun to take their places
        _keep(old, [name for name in aside if name != RECORD], out)
    else:
        _move_all([(old / name, out / name) for name in aside])
    shutil.rmtree(scratch, ignore_errors=True)


def _publish(scratch: Path, out: Path, kind: Kind, inputs: set[Path]) -> None:
    new, old = scratch / "new", scratch / "old"
    written = {name: checksum(new / name) for name in _names_in(new)}
    record = Record.of(out, inputs)
    earlier = record.files[kind]
    if kind == "stock":
        names = [n for n in written if n not in earlier or checksum(out / n) != written[n]]
        outgoing = precious = [name for name in names if name in earlier]
    else:
        names, outgoing = list(written), list(earlier)
        precious = [name for name in outgoing if earlier[name] is None]
    record.require_room(kind, names, inputs)
    record.files[kind] = {n: earlier[n] for n in earlier if n not in outgoing} | written
    (new / RECORD).write_text(record.text(), encoding="utf-8")
    away = [(out / name, old / name) for name in [*outgoing, RECORD] if (out / name).exists()]
    _move_all([*away, *((new / name, out / name) for name in [RECORD, *names])])
    _keep(old, precious, out)
    shutil.rmtree(old, ignore_errors=True)
    for folder in sorted({(out / name).parent for name in outgoing} - {out}, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _keep(old: Path, names: list[str], out: Path) -> None:
    """Put replaced files where their owner will see them, and say so."""
    if names:
        folders = (out / f"{KEPT}{date.today()}-{number}" for number in count(1))
        kept = next(folder for folder in folders if not folder.exists())
        _move_all([(old / name, kept / name) for name in names])
        warn(note("io.replaced_kept", folder=str(kept)))


def _names_in(folder: Path) -> list[str]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move or none: a file open in a spreadsheet cannot be moved on Windows."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
