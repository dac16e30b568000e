"""The one place where input files are found, read, unpacked and decoded, within size limits."""

import bz2
import codecs
import gzip
import io
import lzma
import unicodedata
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

from inout.errors import InputError, suggest

MAX_BYTES = 50_000_000
ZIP = b"PK\x03\x04"
COMPRESSIONS = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ\x00": lzma}
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}


@dataclass(frozen=True)
class File:
    """A file's bytes, under the name by which messages call it."""

    name: str
    content: bytes = field(repr=False)

    def text(self, encoding: str | None = None) -> str:
        """The text, with plain line ends. Unmarked text is UTF-8 or else Windows-1252."""
        content = self.content.removeprefix(codecs.BOM_UTF8)
        codec = encoding or _encoding_of(content)
        try:
            text = content.decode(codec) if codec else _unmarked(content)
        except (LookupError, ValueError) as error:
            raise InputError(
                f"{self.name}: cannot be read as {codec} ({error}). Save it as UTF-8."
            ) from None
        text = text.partition("\x1a")[0]  # MS-DOS ended a file with Ctrl-Z
        if "\0" in text:
            raise InputError(f"{self.name}: this is not a text file. Save it as CSV or .xlsx.")
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        return text.replace("\ufeff", "").replace("\u200b", "")


def _encoding_of(content: bytes) -> str | None:
    for mark, codec in BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return codec
    start = content[:200]
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return codec
    return None


def _unmarked(content: bytes) -> str:
    """UTF-8, with each byte that is not UTF-8 read as Windows-1252; a file may mix the two."""
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("utf-8", "surrogateescape").translate(WINDOWS_1252)


def locate(folder: Path, written: str) -> Path:
    """Where a path written on any system points: backslashes part it, and case may differ."""
    path = folder
    relative = Path(written.replace("\\", "/"))
    try:
        for part in (relative.expanduser() if written.startswith("~/") else relative).parts:
            if not (path / part).exists() and path.is_dir():
                alike = [entry for entry in path.iterdir() if _folded(entry.name) == _folded(part)]
                part = alike[0].name if len(alike) == 1 else part
            path = path / part
    except (OSError, ValueError):
        return folder / relative  # read_file says what is wrong with it
    return path


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def read_file(path: str | PathLike[str], name: str | None = None) -> File:
    """Read a whole file, or say why not."""
    path, name = Path(path), name or str(path)
    try:
        if path.is_dir():
            raise InputError(f"{name}: this is a folder. Name a file in it.")
        if not path.exists():
            raise InputError(f"{name}: there is no such file{_nearest(path)}")
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}).") from None
    require_size(name, len(content))
    return File(name, content)


def _nearest(path: Path) -> str:
    if not path.parent.is_dir():
        return f", nor a folder {path.parent}. Check the path."
    hint = suggest(path.name, [entry.name for entry in path.parent.iterdir()])
    advice = hint if hint.startswith("Did") else "Check the path."
    return f" in {path.parent.resolve()}. {advice}"


def require_size(name: str, size: int) -> None:
    """Refuse a file that is too large, as it stands or once unpacked."""
    if size > MAX_BYTES:
        raise InputError(
            f"{name}: its content is past the limit of {MAX_BYTES // 10**6} MB. "
            "Save this stock's data in a file of their own."
        )


def decompressed(file: File) -> File:
    """The file without its gzip, bzip2 or xz compression, if it has one."""
    for magic, module in COMPRESSIONS.items():
        if file.content.startswith(magic):
            try:
                with module.open(io.BytesIO(file.content)) as stream:
                    content = stream.read(MAX_BYTES + 1)
            except DAMAGE as error:
                raise damaged(file, error) from None
            require_size(file.name, len(content))
            return replace(file, content=content)
    return file


def damaged(file: File, error: BaseException, advice: str = "Save it again.") -> InputError:
    """The error for a binary file that its library cannot make sense of."""
    cause = str(error)[:100] or type(error).__name__
    return InputError(f"{file.name}: the file is damaged or cut short ({cause}). {advice}")


def archive_sizes(file: File) -> dict[str, int]:
    """The files in a zip archive, with their unpacked sizes."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, *DAMAGE) as error:
        raise damaged(file, error) from None
    return {
        entry.filename: entry.file_size
        for entry in entries
        if not entry.filename.endswith("/") and not entry.filename.startswith("__MACOSX")
    }


def archive_member(file: File, member: str | None) -> File:
    """One file out of a zip archive; it need not be named if it is alone there."""
    if not file.content.startswith(ZIP):
        raise InputError(f"{file.name}: this is not a zip archive. Take out the key member.")
    sizes = archive_sizes(file)
    wanted = next(iter(sizes)) if member is None and len(sizes) == 1 else member or ""
    alike = [name for name in sizes if _folded(name) == _folded(wanted.replace("\\", "/"))]
    if not alike:
        found = f"it holds no {member!r}" if member else "name one of its files with member"
        raise InputError(f"{file.name}: {found}. {suggest(wanted, list(sizes)[:50])}")
    chosen = wanted if wanted in alike else alike[0]
    require_size(file.name, sizes[chosen])
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive, archive.open(chosen) as stream:
            content = stream.read(MAX_BYTES)
    except (zipfile.BadZipFile, *DAMAGE) as error:
        raise damaged(file, error) from None
    return File(file.name if len(sizes) == 1 else f"{file.name}, {chosen}", content)
