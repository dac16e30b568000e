"""Pinned downloads: fetched once into the cache, and checked by SHA-256 at every use."""

import hashlib
import logging
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from inout.errors import InputError
from inout.io.files import MAX_BYTES, require_size

TIMEOUT_SECONDS = 20


def cache_folder() -> Path:
    """The folder that INOUT_CACHE names, or else the system's place for caches."""
    if named := os.environ.get("INOUT_CACHE"):
        return Path(named).expanduser()
    import pooch

    return Path(pooch.os_cache("inout"))


def file_name(url: str) -> str:
    """The last part of an address, as a file name that any system takes."""
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", unquote(urlsplit(url).path.rsplit("/", 1)[-1]))


def _origin(url: str) -> str | Path:
    """Where to get a file: INOUT_MIRROR, a folder or an address, takes the place of the host."""
    mirror = os.environ.get("INOUT_MIRROR")
    if not mirror:
        return url
    path = unquote(urlsplit(url).path).lstrip("/")
    if mirror.lower().startswith(("http://", "https://")):
        return f"{mirror.rstrip('/')}/{quote(path)}"
    if mirror.lower().startswith("file:"):
        mirror = url2pathname(urlsplit(mirror).path)
    return Path(mirror).expanduser() / path


def _holds(path: Path, sha256: str) -> bool:
    try:
        with path.open("rb") as stream:
            return hashlib.sha256(stream.read(MAX_BYTES + 1)).hexdigest() == sha256
    except OSError:
        return False


@dataclass
class _Capped:
    """A file that refuses to grow past the size limit."""

    stream: IO[bytes]
    name: str

    def write(self, chunk: bytes) -> None:
        require_size(self.name, self.stream.tell() + len(chunk))
        self.stream.write(chunk)

    def flush(self) -> None:
        self.stream.flush()


def _transfer(origin: str | Path, target: str) -> None:
    import pooch

    if isinstance(origin, Path):
        require_size(str(origin), origin.stat().st_size)
        shutil.copyfile(origin, target)
        return
    download = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=65536)
    with Path(target).open("wb") as stream:
        download(origin, _Capped(stream, origin), None)


class Downloads:
    """Fetches one stock's files. A host that did not answer is not asked again."""

    def __init__(self) -> None:
        self._silent_hosts: set[str] = set()

    def fetch(self, url: str, sha256: str) -> Path:
        """The local copy of a pinned file. A failed download leaves nothing in the cache."""
        cache, name, origin = cache_folder(), file_name(url), _origin(url)
        cached = cache / f"{sha256[:12]}-{name[-100:]}"
        for path in (cached, cache / name):
            if _holds(path, sha256):
                return path
        failure = self._retrieve(origin, sha256, cached)
        if failure is None:
            return cached
        if isinstance(origin, Path) and _holds(origin, sha256):
            return origin  # the mirror is sound, so it is the cache that cannot be written
        raise InputError(
            f"{name}: {failure}. Get {url} and put it in the folder {cache}, "
            "or set INOUT_MIRROR to a folder or address that holds it."
        )

    def _retrieve(self, origin: str | Path, sha256: str, target: Path) -> str | None:
        """Copy the file to `target`, or say what went wrong."""
        import pooch
        import requests

        host = urlsplit(origin).netloc if isinstance(origin, str) else ""
        unreachable = f"the download failed, because {host} does not answer"
        if host in self._silent_hosts:
            return unreachable

        def transfer(_url: str, scratch: str, _pooch: Any) -> None:
            _transfer(origin, scratch)

        pooch.get_logger().setLevel(logging.WARNING)
        logging.getLogger("inout").info("Fetching %s", origin)
        try:
            pooch.retrieve(str(origin), sha256, target.name, target.parent, downloader=transfer)
        except InputError:
            raise
        except (requests.ConnectionError, requests.Timeout):
            self._silent_hosts.add(host)
            return unreachable
        except requests.RequestException as error:
            return f"the download failed ({error})"
        except ValueError:
            return f"the copy at {origin} is not the pinned file (its SHA-256 checksum differs)"
        except OSError as error:
            return f"it could not be fetched ({error})"
        return None
