import hashlib
import socket
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from requests.exceptions import ProxyError, SSLError

from inout.errors import InputError
from inout.io import files
from inout.io.download import Downloads
from inout.io.stock_file.load import load_stock
from tests.io.samples import write

CONTENT = b"year,value\n2001,5\n"
SHA256 = hashlib.sha256(CONTENT).hexdigest()
NAME = "owner/repo/commit/a  b+c.csv"
URL = "https://data.invalid/owner/repo/commit/a%20%20b%2Bc.csv"


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def copyfile(self, source, target):
        target.write(source.read()[: self.server.cut])


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("INOUT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("INOUT_MIRROR", str(tmp_path / "site"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache"


@pytest.fixture
def server(tmp_path, cache, monkeypatch):
    write(tmp_path / "site" / NAME, CONTENT)
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), partial(Handler, directory=tmp_path / "site")
    ) as http:
        http.cut = None
        threading.Thread(target=http.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("INOUT_MIRROR", f"http://127.0.0.1:{http.server_port}/")
        yield http
        http.shutdown()


def test_a_file_is_downloaded_once(tmp_path, server, cache):
    path = Downloads().fetch(URL, SHA256)
    assert (path.parent, path.read_bytes()) == (cache, CONTENT)
    (tmp_path / "site" / NAME).unlink()
    assert Downloads().fetch(URL, SHA256) == path


def test_without_a_mirror_the_address_itself_is_used(server, monkeypatch):
    monkeypatch.delenv("INOUT_MIRROR")
    url = URL.replace("https://data.invalid", f"http://127.0.0.1:{server.server_port}")
    assert Downloads().fetch(url, SHA256).read_bytes() == CONTENT


def test_a_damaged_cache_is_mended(server):
    Downloads().fetch(URL, SHA256).write_bytes(b"damaged")
    assert Downloads().fetch(URL, SHA256).read_bytes() == CONTENT


@pytest.mark.parametrize("fault", ["checksum", "404", "download failed", "limit"])
def test_a_failed_download_leaves_nothing(tmp_path, server, cache, monkeypatch, fault):
    if fault == "checksum":
        write(tmp_path / "site" / NAME, b"something else")
    elif fault == "404":
        (tmp_path / "site" / NAME).unlink()
    elif fault == "limit":
        monkeypatch.setattr(files, "MAX_BYTES", 5)
    else:
        server.cut = 5
    with pytest.raises(InputError, match=fault):
        Downloads().fetch(URL, SHA256)
    assert not list(cache.glob("*"))


def test_a_refused_connection(cache, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("INOUT_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(InputError, match="does not answer"):
            Downloads().fetch(URL, SHA256)


def test_a_file_put_in_the_cache_by_hand_is_used(cache):
    path = write(cache / "a  b+c.csv", CONTENT)
    assert Downloads().fetch(URL, SHA256) == path


def test_a_mirror_folder_serves_even_if_the_cache_cannot_be_written(tmp_path, cache):
    write(tmp_path / "site" / NAME, CONTENT)
    write(cache, "a file in the way")
    assert Downloads().fetch(URL, SHA256).read_bytes() == CONTENT


def test_offline_a_channel_stock_says_what_to_get_and_where_to_put_it(cache, monkeypatch):
    tried = []

    def offline(_session, request, **_):
        tried.append(request.url)
        raise requests.ConnectionError

    monkeypatch.setattr(requests.Session, "send", offline)
    monkeypatch.setenv("INOUT_MIRROR", "http://mirror.invalid")
    with pytest.raises(InputError) as error:
        load_stock("sole-7d")
    assert len(tried) == 1
    names = ["sol7D_xsastock.Rdata", "sol.27.4_WGNSSK_2020.Rdata", "Stock_indices.csv"]
    for name, problem in zip(names, error.value.problems, strict=True):
        assert f"/{name} and put it in the folder {cache}" in problem
        assert "INOUT_MIRROR" in problem


@pytest.mark.parametrize("fault", ["busy", "dropped"])
def test_a_passing_failure_is_tried_again(server, monkeypatch, fault):
    serve, requests_seen = Handler.do_GET, []

    def fail_once(self):
        requests_seen.append(self.path)
        if len(requests_seen) > 1:
            serve(self)
        elif fault == "busy":
            self.send_response(503)
            self.send_header("Retry-After", "0")
            self.end_headers()

    monkeypatch.setattr(Handler, "do_GET", fail_once)
    assert Downloads().fetch(URL, SHA256).read_bytes() == CONTENT
    assert len(requests_seen) == 2


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (SSLError("[SSL: CERTIFICATE_VERIFY_FAILED]"), "certificate.*REQUESTS_CA_BUNDLE"),
        (ProxyError("Unable to connect to proxy"), "the proxy does not answer"),
    ],
)
def test_a_certificate_or_a_proxy_is_named(cache, monkeypatch, error, cause):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(requests.Session, "send", fail)
    monkeypatch.setenv("INOUT_MIRROR", "https://mirror.invalid")
    with pytest.raises(InputError, match=cause):
        Downloads().fetch(URL, SHA256)
