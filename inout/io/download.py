"""Pinned downloads: fetched once into the cache, and checked by SHA-256 at every use."""

import hashlib
import logging
import os
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote, urlsplit
from urllib.request import url2pathname

from inout.errors import InputError
from inout.io.files import MAX_BYTES, require_size

TIMEOUT_SECONDS = 20
RETRY_SECONDS = (0.5, 2.0)
LONGEST_WAIT_SECONDS = 30
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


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
    import requests

    if isinstance(origin, Path):
        require_size(str(origin), origin.stat().st_size)
        shutil.copyfile(origin, target)
        return
    download = pooch.HTTPDownloader(timeout=TIMEOUT_SECONDS, chunk_size=65536)
    for pause in (*RETRY_SECONDS, None):
        try:
            with Path(target).open("wb") as stream:
                download(origin, _Capped(stream, origin), None)
            return
        except requests.RequestException as error:
            if pause is None or not _may_pass(error):
                raise
            asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
            time.sleep(min(int(asked), LONGEST_WAIT_SECONDS) if asked.isdecimal() else pause)


def _may_pass(error: Any) -> bool:
    """Whether a failure is one that a second try may not meet: a busy host or a dropped line."""
    if error.response is not None:
        return error.response.status_code in PASSING_STATUSES
    return _is_dropped(error)


def _is_dropped(error: Exception) -> bool:
    from urllib3.exceptions import ProtocolError

    return any(isinstance(cause, ProtocolError) for cause in error.args)


def _connection_fault(error: Exception, host: str) -> str:
    """Why a host could not be reached. Certificates and proxies fail as connections do."""
    from requests.exceptions import ProxyError, SSLError

    if isinstance(error, ProxyError):
        return "the proxy does not answer or refuses (check HTTPS_PROXY and HTTP_PROXY)"
    if isinstance(error, SSLError) and "CERTIFICATE" in str(error).upper():
        return (
            f"the certificate of {host} is not trusted (if your institute inspects its traffic, "
            "set REQUESTS_CA_BUNDLE to the file of its certificate)"
        )
    if isinstance(error, SSLError):
        return f"no secure connection (TLS) could be made to {host}"
    return (
        f"{host} keeps dropping the connection" if _is_dropped(error) else f"{host} does not answer"
    )


class Downloads:
    """Fetches one stock's files. A host that could not be reached is not asked again."""

    def __init__(self) -> None:
        self._unreachable: dict[str, str] = {}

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
        if host in self._unreachable:
            return self._unreachable[host]

        def transfer(_url: str, scratch: str, _pooch: Any) -> None:
            _transfer(origin, scratch)

        pooch.get_logger().setLevel(logging.WARNING)
        logging.getLogger("inout").info("Fetching %s", origin)
        try:
            pooch.retrieve(str(origin), sha256, target.name, target.parent, downloader=transfer)
        except InputError:
            raise
        except (requests.ConnectionError, requests.Timeout) as error:
            self._unreachable[host] = (
                f"the download failed, because {_connection_fault(error, host)}"
            )
            return self._unreachable[host]
        except requests.RequestException as error:
            return f"the download failed ({error})"
        except ValueError:
            return f"the copy at {origin} is not the pinned file (its SHA-256 checksum differs)"
        except OSError as error:
            return f"it could not be fetched ({error})"
        return None
