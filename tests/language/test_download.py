"""Downloads, from a hub of our own on this machine."""

import hashlib
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from huggingface_hub import close_session, constants, hf_hub_url

from bci.base.advice import in_console
from bci.base.errors import BciError
from bci.language import download as downloading
from bci.language.download import DEFAULT, WEIGHTS, download, is_downloaded
from bci.language.predictor import LanguagePredictor
from bci.paradigms.keyboard import load_keyboard
from bci.spelling.text import Draft

SIZE = 300_000


class HubHandler(BaseHTTPRequestHandler):
    def do_HEAD(self):
        self.server.requests.append(self.path)
        known, self.body = DEFAULT in self.path, b"x" * (SIZE if WEIGHTS in self.path else 9)
        self.send_response(200 if known else 404)
        if not known:
            self.send_header("X-Error-Code", "RepoNotFound")
        self.send_header("X-Repo-Commit", "a" * 40)
        self.send_header("ETag", f'"{hashlib.sha256(self.path.encode()).hexdigest()}"')
        self.send_header("Content-Length", str(len(self.body)))
        self.end_headers()

    def do_GET(self):
        if self.server.cuts and "Range" in self.headers:
            return self.send_error(403)
        self.do_HEAD()
        self.wfile.write(self.body[: SIZE // 2] if self.server.cuts else self.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tmp_path, monkeypatch):
    server = ThreadingHTTPServer(("127.0.0.1", 0), HubHandler)
    server.cuts, server.requests = False, []
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.delenv("BCI_LANGUAGE_MODEL")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    address = f"http://127.0.0.1:{server.server_port}"
    template = constants.HUGGINGFACE_CO_URL_TEMPLATE.replace(constants.ENDPOINT, address)
    monkeypatch.setattr(constants, "HUGGINGFACE_CO_URL_TEMPLATE", template)
    monkeypatch.setattr(constants, "ENDPOINT", address)
    monkeypatch.setattr(constants, "HF_HUB_DISABLE_TELEMETRY", True)
    assert hf_hub_url(DEFAULT, WEIGHTS).startswith(address)
    monkeypatch.setattr(constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(constants, "DOWNLOAD_CHUNK_SIZE", SIZE // 10)
    yield server
    close_session()
    server.shutdown()
    server.server_close()


def test_a_download_tells_its_progress_and_happens_once(hub):
    assert not is_downloaded()
    steps = []
    download(progress=lambda *step: steps.append(step))
    assert is_downloaded()
    assert len(steps) > 1 and steps[-1] == (SIZE, SIZE)
    hub.requests.clear()
    download()
    assert hub.requests == []


def test_a_download_that_is_cut_off_leaves_the_word_list_and_can_be_repeated(hub, bci, notices):
    hub.cuts = True
    assert "run `bci download`" in bci("download", status=1).err
    hub.requests.clear()
    predictor = LanguagePredictor(load_keyboard("full"), None, model=DEFAULT)
    assert predictor.is_ready(Draft()) and "THE" in predictor.predict(Draft(), None).offers
    assert len(notices) == 1 and "bci download" in notices[0].text
    assert "bci" not in in_console(notices[0].text)
    assert hub.requests == []
    hub.cuts = False
    download()
    assert is_downloaded()


def test_a_hub_that_never_answers_is_given_up(hub, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setattr(constants, "ENDPOINT", f"http://127.0.0.1:{silent.getsockname()[1]}")
        monkeypatch.setattr(downloading, "PATIENCE", 0.1)
        with pytest.raises(BciError, match=r"timed out.*bci download"):
            download()


@pytest.mark.parametrize(
    ("model", "message"), [("no/body", "no public model"), ("./here", "not a folder with")]
)
def test_a_wrong_name_is_named(hub, bci, model, message):
    assert message in bci("download", model, status=2).err


@pytest.mark.parametrize("blocking", [True, False])
def test_a_damaged_model_gives_one_notice(hub, blocking, notices):
    download()
    folder = str(downloading.model_folder(DEFAULT))
    predictor = LanguagePredictor(load_keyboard("full"), None, None, folder, blocking)
    while not predictor.is_ready(Draft()):
        threading.Event().wait(0.02)
    assert "THE" in predictor.predict(Draft(), None).offers
    assert not predictor.has_given_up
    predictor.close()
    assert len(notices) == 1 and "can't be used" in notices[0].text


def test_a_damaged_download_can_be_replaced(hub, bci):
    assert "bci download --again" in bci("download", status=1).err
    (weights := downloading.model_folder(DEFAULT) / WEIGHTS).write_bytes(b"")
    download(again=True)
    assert weights.stat().st_size == SIZE


def test_the_predictor_imports_no_neural_library():
    heavy = "{'onnxruntime', 'onnx', 'tokenizers', 'huggingface_hub'}"
    code = f"import sys, bci.language.predictor; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
