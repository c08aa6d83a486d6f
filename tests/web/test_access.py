"""Who may read the status page, the API, the metrics and the details of `/healthz`."""

from tests.harness.play import HOOK
from tests.harness.process import TOKEN

PAGES = ("/", "/api/state", "/api/events", "/metrics")
FROM_ELSEWHERE = [
    {"host": "quake.example"},
    {"host": "127.0.0.1.evil.example:8080"},
    {"x-forwarded-for": "203.0.113.9"},
    {"forwarded": "for=203.0.113.9"},
    {"x-real-ip": "203.0.113.9"},
    {"via": "1.1 proxy"},
]
SITES = [{"name": "社長宅", "address": "どこでもない町1-2-3"}, {"name": "店", "area": "輪島市"}]
BARE = {"ok": True, "problems": [{"event": "site_unplaced"}]}


def started(yurebot, **top):
    return yurebot.configure({"a": HOOK}, [{"when": {"sites": "all"}}], sites=SITES, **top).start()


def test_healthz_without_the_token_gives_only_the_events(yurebot):
    started(yurebot, server={"listen": "127.0.0.1:0", "token": "page-token"})
    assert yurebot.get("/healthz").json() == BARE
    with_token = yurebot.get("/healthz", headers={"authorization": "Bearer page-token"})
    assert "社長宅" in with_token.json()["problems"][0]["reason"]


def test_without_a_token_only_this_machines_own_requests_are_answered(yurebot):
    started(yurebot)
    for host in ("localhost:8080", "127.0.0.1", "[::1]:8080", "LOCALHOST."):
        answers = [yurebot.get(page, headers={"host": host}) for page in PAGES]
        assert [answer.status_code for answer in answers] == [200] * 4
    for headers in FROM_ELSEWHERE:
        answers = [yurebot.get(page, headers=headers) for page in PAGES]
        assert [answer.status_code for answer in answers] == [403] * 4
        assert "server.token" in answers[0].text
        assert yurebot.get("/healthz", headers=headers).json() == BARE
    proxied = FROM_ELSEWHERE[2] | {"authorization": f"Bearer {TOKEN}"}
    assert yurebot.get("/", headers=proxied).status_code == 200


def test_behind_a_public_address_even_a_local_request_needs_a_token(yurebot, jma):
    server = {"listen": "127.0.0.1:0", "public_url": "https://quake.example"}
    started(yurebot, server=server, sources=jma.source())
    assert yurebot.get("/").status_code == 403
