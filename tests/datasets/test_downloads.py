"""Downloads, from a mirror of our own on loopback. NRP_OFFLINE stays set throughout."""

import contextlib
import hashlib
import io
import os
import re
import socket
import subprocess
import sys
import threading
import zipfile
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from click.testing import CliRunner

from nrp_datasets import cache_folder, locate_instance, record_named, records, suite_named
from nrp_datasets.catalogue import SCHEMAS
from nrp_datasets.catalogue.parts import combination_named, known_parts
from nrp_datasets.download import transfer
from nrp_datasets.download.mirrors import download
from nrp_datasets.download.sources import sources_of
from nrp_io.errors import InputError
from nrp_toolkit.cli import main

CONTENT = b"made up for the test\n" * 1000
MADE_UP = replace(record_named("GPost"), sha256=hashlib.sha256(CONTENT).hexdigest())
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{MADE_UP.sha256}\n".encode()
TRICKLES = {
    "slow headers": b"HTTP/1.0 200 OK\r\nServer: ",
    "slow body": b"HTTP/1.0 200 OK\r\nContent-Length: 20000\r\n\r\n",
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        if reply == "stall":
            self.server.finished.wait(10)
        elif reply in TRICKLES:
            with contextlib.suppress(OSError):
                self.wfile.write(TRICKLES[reply])
                while not self.server.finished.wait(0.02):
                    self.wfile.write(b"x")
        elif isinstance(reply, int):
            self.send_error(reply)
        else:
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT if reply == "cut" else reply)))
            self.end_headers()
            self.wfile.write(CONTENT[:100] if reply == "cut" else reply)

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.asked, self.replies, self.finished = [], {}, threading.Event()

    def offer(self, entry, *replies, source=0):
        """Give these replies in turn, and the last for ever."""
        self.replies[sources_of(entry)[source].url.removeprefix("https:/")] = list(replies)


@pytest.fixture
def mirror(monkeypatch):
    with Mirror() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setenv("NRP_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.delenv("NRP_DATA", raising=False)
        monkeypatch.setattr(transfer, "RETRY_PAUSES", (0, 0))
        yield server
        server.finished.set()
        server.shutdown()


def run(*args, status=0):
    result = CliRunner().invoke(main, args, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def test_every_file_has_an_address_pinned_to_a_commit():
    for entry in (*records(), *SCHEMAS, *known_parts().values()):
        assert re.match(
            r"https://[^/]+(/media)?/[^/]+/[^/]+/[0-9a-f]{40}/", sources_of(entry)[0].url
        )


def test_guard_stops_a_download_and_reaches_subprocesses(monkeypatch):
    monkeypatch.delenv("NRP_DATA", raising=False)
    monkeypatch.setattr(transfer, "_get", lambda url, _: pytest.fail(f"asked for {url}"))
    assert "NRP_OFFLINE is set" in run("datasets", "fetch", "Instance1", status=2).stderr
    script = "import os; print(os.environ['NRP_OFFLINE'], os.environ['NRP_CACHE'])"
    seen = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert seen.strip() == f"1 {cache_folder()}"


def test_passing_faults_are_retried_in_silence(mirror, tmp_path, capfd):
    mirror.offer(MADE_UP, 503, "cut", CONTENT)
    download(MADE_UP, tmp_path / "new" / "file")
    assert [path.read_bytes() for path in (tmp_path / "new").iterdir()] == [CONTENT]
    assert len(mirror.asked) == 3
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("reply", "cause", "num_requests"),
    [
        (404, "HTTP 404", 1),
        (503, "HTTP 503", 3),
        (b"<!DOCTYPE html><p>Sign in", "a web page", 1),
        pytest.param(CONTENT[1:], "bytes have changed", 1, id="changed"),
        pytest.param(CONTENT * 2, "far more", 1, id="endless"),
        pytest.param(POINTER, r"(?s)a Git LFS pointer.*nrp datasets add", 1, id="pointer"),
        ("slow headers", "took over 0.5 s", None),
        ("slow body", "took over 0.5 s", None),
        ("cut", "broke off", 3),
        ("stall", "no answer", None),
    ],
)
def test_failure_says_what_to_do(mirror, tmp_path, monkeypatch, reply, cause, num_requests):
    monkeypatch.setattr(transfer, "MAX_BYTES", len(CONTENT))
    if reply == "stall":
        monkeypatch.setattr(transfer, "SILENCE_SECONDS", 0.1)
    if reply in TRICKLES:
        monkeypatch.setattr(transfer, "TOTAL_SECONDS", 0.5)
    mirror.offer(MADE_UP, reply)
    with pytest.raises(InputError, match=cause) as caught:
        download(MADE_UP, tmp_path / "file")
    advice = f"Get GPost.ros from {sources_of(MADE_UP)[0].url} and put it at {tmp_path / 'file'}"
    assert advice in str(caught.value)
    assert num_requests in (None, len(mirror.asked))
    assert not list(tmp_path.iterdir())


def test_unreachable_host_is_tried_for_one_file_only(mirror, monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setenv("NRP_MIRROR", f"http://127.0.0.1:{closed.getsockname()[1]}")
        result = run("datasets", "fetch", "thesis", status=2)
    assert "11 failed" in result.stdout
    assert (result.stderr.count("Downloading"), result.stderr.count("put it at")) == (1, 11)


@pytest.mark.parametrize("name", ["medium_hidden05", "sprint_late10"])
def test_file_in_lfs_comes_from_the_media_address_and_is_held_to_its_checksum(
    mirror, tmp_path, name
):
    record = replace(record_named(name), sha256=MADE_UP.sha256)
    mirror.offer(record, CONTENT + b"\n", CONTENT)
    mirror.offer(record, POINTER, source=1)
    with pytest.raises(InputError, match=r"(?s)bytes have changed.*LFS pointer"):
        download(record, tmp_path / "file")
    download(record, tmp_path / "file")
    assert mirror.asked[-1].startswith("/media.githubusercontent.com/media/wssuite/")
    assert (tmp_path / "file").read_bytes() == CONTENT


def test_pointer_on_disk_is_named(tmp_path, monkeypatch):
    digest = record_named("sprint_late10").sha256.encode()
    (tmp_path / "sprint_late10.xml").write_bytes(POINTER.replace(MADE_UP.sha256.encode(), digest))
    said = run("datasets", "add", str(tmp_path), status=2).stderr
    assert "Git LFS pointer" in said and "nrp datasets fetch inrc1/sprint_late10" in said
    monkeypatch.setenv("NRP_DATA", str(tmp_path))
    assert "Git LFS pointer" in run("datasets", "fetch", "sprint_late10", status=2).stderr


def test_later_address_stands_in(mirror, tmp_path):
    record = replace(record_named("Instance1"), sha256=MADE_UP.sha256)
    mirror.offer(record, b"changed")
    mirror.offer(record, CONTENT, source=2)
    download(record, tmp_path / "file")
    assert (tmp_path / "file").read_bytes() == CONTENT


@pytest.mark.slow
def test_first_use_downloads_once_even_from_two_processes(data, mirror):
    record = record_named("GPost")
    content = (data / record.path).read_bytes()
    mirror.offer(record, content)
    command = [sys.executable, "-m", "nrp_toolkit", "info", "gpost"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"}
    both = [subprocess.Popen(command, env=environment, **pipes) for _ in range(2)]
    messages = b"".join(process.communicate()[1] for process in both)
    assert [process.returncode for process in both] == [0, 0]
    assert b"Downloading" in messages and b" kB" in messages
    mirror.asked.clear()
    assert [path.read_bytes() for path in locate_instance("GPost").parent.iterdir()] == [content]
    assert not mirror.asked


def test_suite_comes_with_its_xsd_and_a_damaged_copy_is_replaced(data, mirror):
    for entry in (*suite_named("thesis"), SCHEMAS[0]):
        mirror.offer(entry, (data / entry.path).read_bytes())
    assert "11 downloaded" in run("datasets", "fetch", "thesis", "GPost").stdout
    assert "Checked against" in run("check", "Musa").stdout
    locate_instance("LLR").write_bytes(b"damaged")
    assert "1 downloaded, 10 already" in run("datasets", "fetch", "thesis").stdout


def test_archive_is_downloaded_once(data, mirror):
    names = ["asap-3.0/Instance1", "asap-3.0/Instance2"]
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for record in map(record_named, names):
            archive.write(data / record.path, f"any/{record.file}")
    mirror.offer(record, buffer.getvalue())
    mirror.offer(SCHEMAS[1], (data / SCHEMAS[1].path).read_bytes())
    assert "3 downloaded" in run("datasets", "fetch", *names).stdout
    assert len(mirror.asked) == 2


@pytest.mark.parametrize("name", ["BCDT-Sep", "asap-3.0/Millar-2Shift-DATA1", "sprint_hidden01"])
def test_file_with_unknown_bytes_is_held_to_its_fingerprint(data, mirror, name):
    record = record_named(name)
    content = (data / record.path).read_bytes() + b"\r\n"
    edited = re.sub(rb'(weight="|<Weight>)', rb"\g<1>1", content)
    assert edited != content
    mirror.offer(record, edited, content)
    with pytest.raises(InputError, match="content has changed"):
        locate_instance(name)
    assert locate_instance(name).read_bytes() == content


def test_an_inrc2_name_downloads_each_of_its_files_once(mirror, data):
    parts = combination_named("n005w4_0_1-2-3-3").parts
    for part in parts:
        mirror.offer(part, (data / part.path).read_bytes())
    scenario = (data / parts[0].path).read_bytes()
    mirror.offer(parts[0], scenario.replace(b"5", b"6"))
    mirror.offer(parts[0], scenario.replace(b"\n", b"\r\n"), source=1)
    assert "5 downloaded" in run("datasets", "fetch", "n005w4_0_1-2-3-3").stdout
    assert "n005w4_0_3-3-2-1" in run("info", "n005w4_0_3-3-2-1").stdout
    assert len(mirror.asked) == 6


def test_a_problem_without_a_checksum_is_held_to_its_size(mirror, data):
    problem, case = combination_named("N25/2:1").parts
    content = b"25 7 4\n" + b"1 1 1 0 " * (26 * 7)
    mirror.offer(problem, content[:-2], content)
    mirror.offer(case, (data / case.path).read_bytes())
    assert "could not download nsplib/N25/2.nsp" in run("info", "N25/2:1", status=2).stderr
    assert "some NSPLib problems only" in run("info", "N25/2:1").stdout
    assert (cache_folder() / problem.path).read_bytes() == content
