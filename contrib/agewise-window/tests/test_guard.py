"""Who may talk to the window that this test starts."""

import http.client
import subprocess
import sys
from pathlib import Path

import nicegui
import pytest
from driver import Server

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport="
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}
REQUESTS = {
    "page": ("GET", "/", {}, 200),
    "script": ("GET", f"/_nicegui/{nicegui.__version__}/static/nicegui.js", {}, 200),
    "report": ("GET", "/report", {}, 409),  # let through, to find that nothing has run
    "upload": ("POST", "/table", {}, 400),  # let through, to find that no study is open
    "polling": ("GET", f"{SOCKET}polling", {}, 200),
    "websocket": ("GET", f"{SOCKET}websocket", UPGRADE, 101),
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("studies"))
    yield started
    started.stop()


def reply(server, method, path, headers):
    connection = http.client.HTTPConnection(server.host, timeout=30)
    try:
        connection.request(method, path, headers=headers)
        return connection.getresponse()
    finally:
        connection.close()


@pytest.fixture(scope="module")
def cookie(server):
    header = reply(server, "GET", f"/?token={server.token}", {}).getheader("set-cookie")
    assert "HttpOnly" in header
    assert "SameSite=Strict" in header
    return {"Cookie": header.partition(";")[0]}


@pytest.mark.parametrize("kind", REQUESTS)
def test_every_kind_of_request_needs_the_token_our_host_and_no_other_origin(server, cookie, kind):
    method, path, headers, usual = REQUESTS[kind]
    with_token = f"{path}{'&' if '?' in path else '?'}token="

    def status(address, extra):
        return reply(server, method, address, headers | extra).status

    assert status(path, cookie) == usual
    assert status(with_token + server.token, {"Origin": f"http://{server.host}"}) == usual
    refused = [
        status(path, {}),
        status(with_token + server.token[:-1], {}),
        status(with_token + "%C3%A9", {}),
        status(path, {"Cookie": cookie["Cookie"] + "x"}),
        status(with_token + server.token, {"Host": f"example.test:{server.port}"}),
        status(path, cookie | {"Origin": "http://example.test"}),
        status(path, cookie | {"Origin": f"http://127.0.0.1:{server.port + 1}"}),
        status(with_token + server.token, {"Origin": "null"}),
        status(path, cookie | {"Sec-Fetch-Site": "same-site"}),
    ]
    assert refused == [403] * 9


def test_a_large_or_unmeasured_body_is_refused_before_it_arrives(server, cookie):
    assert reply(server, "POST", "/table", cookie | {"Content-Length": "50000001"}).status == 413
    assert reply(server, "POST", "/table", cookie | {"Transfer-Encoding": "chunked"}).status == 411


def test_the_page_may_ask_nothing_of_another_host_or_stand_in_a_frame(server, cookie):
    policy = reply(server, "GET", "/", cookie).getheader("content-security-policy")
    assert "default-src 'self';" in policy
    assert "frame-ancestors 'none'" in policy


@pytest.mark.skipif(not Path("/proc/net/tcp").exists(), reason="It reads Linux's table of sockets.")
def test_it_listens_on_the_loopback_alone(server):
    tables = [path.read_text() for path in (Path("/proc/net/tcp"), Path("/proc/net/tcp6")) if path.exists()]
    sockets = [line.split() for table in tables for line in table.splitlines()[1:]]
    listening = [local for _, local, _, state, *_ in sockets if state == "0A" and local.endswith(f":{server.port:04X}")]
    assert listening == [f"0100007F:{server.port:04X}"]


def test_each_start_has_its_own_token(server, tmp_path):
    other = Server(tmp_path)
    try:
        assert reply(other, "GET", f"/?token={server.token}", {}).status == 403
    finally:
        other.stop()


def test_a_port_that_is_taken_gets_a_remedy(server):
    command = [sys.executable, "-m", "agewise_window", server.folder, "--no-browser", "--port", str(server.port)]
    refused = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert refused.returncode == 1
    assert "Leave out --port" in refused.stderr
