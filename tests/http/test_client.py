"""Our transport against servers that answer in every way that HTTP allows, and some more."""

import asyncio
import gzip

import pytest
import uvloop

from bot.http import Http, Unreachable

OK = b"HTTP/1.1 200 OK\r\n"
PACKED = gzip.compress(b"hello")


def ask(answer, *, hang_up=False, times=1, path="/x", **options):
    """Return the replies, the requests' headers, and the number of connections that were used."""
    heads, connections = [], []

    async def serve(reader, writer):
        connections.append(writer)
        while not reader.at_eof():
            try:
                heads.append(await reader.readuntil(b"\r\n\r\n"))
            except (asyncio.IncompleteReadError, ConnectionError):
                break
            writer.write(answer)
            if hang_up:
                break
        writer.close()

    async def run():
        server = await asyncio.start_server(serve, "127.0.0.1", 0)
        host = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        url = options.pop("url", "http://{host}{path}").format(host=host, path=path)
        try:
            async with Http() as http:
                method = options.pop("method", "GET")
                return [await http.request(method, url, **options) for _ in range(times)]
        finally:
            server.close()

    return uvloop.run(run()), heads, len(connections)


@pytest.mark.parametrize(
    ("answer", "hang_up", "connections"),
    [
        (OK + b"Content-Length: 5\r\n\r\nhello", False, 1),
        (OK + b"Transfer-Encoding: chunked\r\n\r\n2\r\nhe\r\n3\r\nllo\r\n0\r\n\r\n", False, 1),
        (
            b"HTTP/1.1 103 Hints\r\nLink: a\r\n\r\n" + OK + b"Content-Length: 5\r\n\r\nhello",
            False,
            1,
        ),
        (
            OK + b"Content-Encoding: gzip\r\nContent-Length: %d\r\n\r\n%b" % (len(PACKED), PACKED),
            False,
            1,
        ),
        (OK + b"Connection: close\r\nContent-Length: 5\r\n\r\nhello", False, 2),
        (b"HTTP/1.0 200 OK\r\n\r\nhello", True, 2),
        (b"HTTP/1.1 200 OK\nContent-Length: 5\n\nhello", False, 1),
        (OK + b"Server: one\r\n two\r\nContent-Length: 5\r\n\r\nhello", False, 1),
    ],
    ids=["length", "chunked", "interim", "gzip", "close", "until the end", "line feeds", "folded"],
)
def test_framings(answer, hang_up, connections):
    replies, _, used = ask(answer, hang_up=hang_up, times=2)
    assert [(r.status, r.content) for r in replies] == [(200, b"hello")] * 2
    assert used == connections


@pytest.mark.parametrize(
    ("headers", "connections"),
    [
        (b"Content-Length: 500\r\n", 1),
        (b"Transfer-Encoding: chunked\r\n", 1),
        (b"", 1),
        (b"Connection: Close\r\n", 2),
    ],
)
def test_head_ends_at_its_headers_whatever_they_say(headers, connections):
    replies, _, used = ask(OK + headers + b"\r\n", method="HEAD", times=2)
    assert [reply.content for reply in replies] == [b"", b""]
    assert used == connections


@pytest.mark.parametrize(
    ("answer", "hang_up"),
    [
        (OK + b"Content-Length: 9\r\n\r\nhalf", True),
        (OK + b"Content-Length: 9\r\n\r\nslow", False),
        (OK + b"Content-Ty", True),
        (OK + b"Transfer-Encoding: chunked\r\n\r\nno chunk\r\n", False),
        (OK + b"Content-Length: many\r\n\r\n", False),
        (OK + b"no header\r\n\r\n", False),
        (OK + b"Content-Encoding: gzip\r\nContent-Length: 6\r\n\r\n\x1f\x8bjunk", False),
    ],
    ids=["cut off", "slow", "cut in a header", "bad chunk", "bad length", "bad header", "bad gzip"],
)
def test_a_post_is_answered_by_its_status_whatever_follows(answer, hang_up):
    (reply,), _, _ = ask(answer, hang_up=hang_up, method="POST", timeout=3600)
    assert reply.status == 200
    assert not reply.complete


@pytest.mark.parametrize(
    ("answer", "hang_up", "reason"),
    [
        (b"", False, "no answer within 0.3 s"),
        (b"", True, "broke"),
        (OK + b"Content-Length: 9\r\n\r\nhalf", True, "broke"),
        (b"SSH-2.0\r\n", False, "broke"),
        (OK + b"A: b\r\n" * 20_000, False, "broke"),
    ],
    ids=["silent", "closed", "cut off", "not HTTP", "endless headers"],
)
def test_failures_name_no_address(answer, hang_up, reason):
    with pytest.raises(Unreachable, match=reason) as raised:
        ask(answer, hang_up=hang_up, path="/secret", timeout=0.3 if not (answer or hang_up) else 20)
    assert raised.value.maybe_sent is True
    assert "secret" not in str(raised.value)


def test_an_endless_answer_is_cut_and_a_redirect_is_not_followed():
    (endless,), _, _ = ask(OK + b"\r\n" + b"x" * 2_000_000, max_bytes=1000)
    assert 1000 < len(endless.content) < 1_000_000
    (moved,), heads, _ = ask(b"HTTP/1.1 302 Found\r\nLocation: /y\r\nContent-Length: 0\r\n\r\n")
    assert moved.status == 302
    assert len(heads) == 1


def test_a_password_in_the_address_becomes_a_header():
    _, (head,), _ = ask(b"HTTP/1.1 204 OK\r\n\r\n", url="http://a:b@{host}/p?q=日")
    assert head.startswith(b"GET /p?q=%E6%97%A5 HTTP/1.1\r\nhost: 127.0.0.1:")
    assert b"Basic YTpi" in head
