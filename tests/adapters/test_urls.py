"""Models behind a URL, from a server on loopback that also plays Cell Collective."""

import http.server
import threading
import time
from urllib.parse import unquote

import cellcollective
import pytest

import colomoto_mpsim as mpsim
from colomoto_mpsim.adapters import url
from tests.samples import BND, CFG, LEVELS_RULES, LEVELS_SBML, zginml

EXPORT = "/api/model/12/export/version/{}?type=SBML&modeltype=boolean"
STATUS = "/api/exports-status?ping=7"


class Handler(http.server.BaseHTTPRequestHandler):
    """A page is its content, a list with one for each request, or a function that writes it."""

    def do_GET(self):
        page = self.server.pages.get(unquote(self.path))
        page = page.pop(0) if isinstance(page, list) else page
        if page is None:
            return self.send_error(404)
        self.send_response(200)
        self.end_headers()
        if callable(page):
            return page(self.wfile)
        return self.wfile.write(page if isinstance(page, bytes) else page.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The server's address and its pages. The current folder must stay empty."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(url, "_POLL_SECONDS", 0.01)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.pages, server.handle_error = {}, lambda *_: None
        address = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(cellcollective, "BASEURL_API", f"{address}/api")
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield address, server.pages
        server.shutdown()
    assert not list(tmp_path.iterdir())


def test_a_url_is_fetched_afresh(site):
    address, pages = site
    pages["/modèle 1.zginml?raw=1"] = [zginml(), "a, 1", "<!DOCTYPE html><p>Sign in<br>"]
    source = f"{address}/modèle 1.zginml?raw=1"
    assert mpsim.load(source) == mpsim.load(LEVELS_RULES)
    assert mpsim.load(source).rules == {"a": "1"}
    with pytest.raises(mpsim.MPSimError, match="HTML page"):
        mpsim.load(source)
    with pytest.raises(mpsim.MPSimError, match=r"missing\.bnet: cannot be downloaded.*404"):
        mpsim.load(f"{address}/missing.bnet")


def test_a_file_url(tmp_path):
    (tmp_path / "m.bnet").write_text("a, 1")
    assert mpsim.load((tmp_path / "m.bnet").as_uri()).rules == {"a": "1"}


def test_a_maboss_model_takes_the_configuration_beside_its_url(site):
    address, pages = site
    pages |= {"/m.bnd": BND, "/m.cfg": CFG, "/alone.bnd": "node A { logic = !A; }"}
    assert mpsim.load(f"{address}/m.bnd").outputs == ("A",)
    assert mpsim.load(BND, config=f"{address}/m.cfg").outputs == ("A",)
    pages |= {"/exported.bnd": BND, "/exported.bnd.cfg": CFG}
    assert mpsim.load(f"{address}/exported.bnd").outputs == ("A",)
    with pytest.warns(mpsim.MPSimWarning, match=r"read without .*alone\.cfg"):
        assert mpsim.load(f"{address}/alone.bnd").components == ("A",)


def test_cell_collective_is_asked_afresh_and_waited_for(site):
    _, pages = site
    pages[EXPORT.format(1)] = [LEVELS_SBML, LEVELS_SBML.replace('"Y"', '"Z"')]
    assert mpsim.load("cellcollective://12") == mpsim.load(LEVELS_RULES)
    assert "Z" in mpsim.load("cellcollective://12").components
    pages[EXPORT.format(3)] = '{"ping": 7}'
    pages[STATUS] = ['{"data": {"ping": false}}', '{"data": {"ping": true}}']
    pages[f"{STATUS}&download=true"] = LEVELS_SBML
    assert mpsim.load("cellcollective://12:3") == mpsim.load(LEVELS_RULES)


def trickle(stream):
    for _ in range(2000):
        stream.write(b" ")
        time.sleep(0.01)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("<html><body>Down for maintenance<br></body>", "HTML page"),
        ('{"error": "no such model"}', "unknown answer.*no such model"),
        (None, "404"),
        ('{"ping": 7}', "timed out"),
        (lambda stream: time.sleep(1), "timed out"),
        (trickle, "timed out"),
    ],
    ids=["page", "error", "missing", "never ready", "silent", "slow"],
)
def test_cell_collectives_faults(answer, message, site, monkeypatch):
    _, pages = site
    pages |= {EXPORT.format(1): answer, STATUS: '{"data": {"ping": false}}'}
    if message == "timed out":
        monkeypatch.setattr(url, "TIMEOUT_SECONDS", 0.1)
    with pytest.raises(mpsim.MPSimError, match=f"cellcollective://12: .*{message}"):
        mpsim.load("cellcollective://12")
