"""The web application's limits and its own routes, with no socket between."""

import asyncio
import json
import re
from collections import Counter
from contextlib import contextmanager
from functools import partial

import httpx
import pytest
import zstandard
from prometheus_client.parser import text_string_to_metric_families

from app.server import Server
from app.server._desk import Desk
from app.server._observing import logging_to_stderr
from app.server._rates import Allowance, Limits, Rate
from app.server._waking import ringing
from app.server._web import application
from app.sync._protocol import messages
from app.sync._protocol.hosting import Bell
from app.sync._protocol.messages import MAX_MESSAGE, MAX_PLAIN, Answer, Ask, Denial, Route
from tests.post.seats import CODEM
from tests.server.authors import Author, denial

NOTHING = messages.encode(Ask(b""))
on_sqlite = pytest.mark.parametrize("databases", ["sqlite"], indirect=True)


class Web:
    def __init__(self, site, **limits):
        self.bell, self.desk = Bell(), Desk(site.server._database, site.server._clock)
        self.looks, self._host = Counter(), partial(Desk.host, self.desk)
        self.desk.host = self._counted
        self._application = application(self.desk, self.bell, Limits(**limits))

    @contextmanager
    def _counted(self, device):
        with self._host(device) as host:
            yield host
        self.looks[device] += 1

    async def send(self, path, body=None, token=None, address="127.0.0.1", **headers):
        transport = httpx.ASGITransport(self._application, client=(address, 1))
        headers |= {"authorization": f"Bearer {token}"} if token else {}
        async with httpx.AsyncClient(transport=transport, base_url="https://127.0.0.1") as client:
            method = "GET" if body is None else "POST"
            return await client.request(method, path, content=body, headers=headers)

    def __call__(self, *arguments, **options):
        return asyncio.run(self.send(*arguments, **options))

    def status(self, *arguments, **options):
        return self(*arguments, **options).status_code

    async def waiting(self, author):
        """A request, once it is among those that wait."""
        body = messages.encode(author.waiting())
        self.looks[author.device] = 0
        task = asyncio.create_task(self.send(Route.SYNC, body, author.token))
        while not self.looks[author.device] and not task.done():
            await asyncio.sleep(0.005)
        return task


@on_sqlite
def test_what_is_too_large_is_refused_before_it_is_read_or_expanded(site):
    web, token = Web(site), site.author("PCA A").token
    bomb = b"\1" + zstandard.compress(bytes(MAX_MESSAGE + 1), 1)
    unsized = zstandard.ZstdCompressor(1, write_content_size=False).compress(bytes(MAX_PLAIN + 1))

    async def endless():
        while True:
            yield bytes(2**16)

    refusal = web(Route.SYNC, bomb, token)
    assert (refusal.status_code, refusal.json()["error"]) == (413, "too-large")
    assert str(MAX_MESSAGE) in refusal.json()["message"]
    assert web.status(Route.JOIN, bomb) == web.status(Route.JOIN, bytes(9000)) == 413
    assert web.status(Route.UPLOAD, b"\1" + unsized, token) == 400
    assert web.status(Route.UPLOAD, endless(), token) == 413
    assert web.status(Route.SYNC, b"", token, **{"content-length": "9" * 30}) == 413
    assert web.status(Route.SYNC, endless()) == web.status(Route.SYNC, endless(), "x") == 401


@on_sqlite
def test_each_device_has_its_own_rate_of_requests_and_of_expanded_bytes(site):
    eager, bulky, calm = (site.author("PCA A").token for _n in range(3))
    web = Web(site, requests=Rate(3, 0, "requests"), traffic=Rate(50_000, 0, "bytes"))
    assert [web.status(Route.SYNC, NOTHING, eager) for _n in range(4)] == [200, 200, 200, 429]
    assert web.status(Route.SYNC, messages.encode(Ask(bytes(60_000))), bulky) == 200
    refusal = web(Route.SYNC, NOTHING, bulky)
    assert (refusal.json()["error"], refusal.headers["retry-after"]) == ("too-fast", "5")
    assert "bytes is 50000" in refusal.json()["message"]
    assert web.status(Route.SYNC, NOTHING, calm) == 200


def test_an_allowance_comes_back_with_time(clock):
    allowance = Allowance(Rate(10, 2, "requests"), lambda: clock() / 1000)
    allowance.spend("a", 129)
    assert denial(allowance.check, "a") is Denial.TOO_FAST
    clock.advance(1)
    allowance.check("a")
    clock.advance(1000)
    allowance.spend("a", 10)
    assert denial(allowance.check, "a") is Denial.TOO_FAST


@on_sqlite
def test_an_address_that_keeps_failing_is_slowed_but_good_tokens_pass(site):
    web, good = Web(site), site.author("PCA A").token
    join = messages.encode(Author(site).request(site.invite("PCA B")))
    assert 429 in (web.status(Route.JOIN, b"\0") for _n in range(100))
    assert web.status(Route.JOIN, join, address="127.0.0.2") == 200
    assert 429 in (web.status(Route.SYNC, NOTHING, "invented") for _n in range(1000))
    assert web.status(Route.SYNC, NOTHING, good) == 200


@on_sqlite
def test_a_devices_oldest_wait_gives_way_and_the_rest_end_with_the_server(site):
    web, author = Web(site), site.author("PCA A")

    async def story():
        oldest, *others = [await web.waiting(author) for _n in range(9)]
        assert (await oldest).status_code == 429
        assert len(web.bell) == 8
        web.bell.close()
        assert {each.status_code for each in await asyncio.gather(*others)} == {200}

    asyncio.run(asyncio.wait_for(story(), 50))


def test_a_change_wakes_those_it_concerns_and_no_others(site):
    web = Web(site)
    pusher, seat = site.author("PCA A", CODEM), site.author("PCA A")
    reader, outsider = site.author("DOA", CODEM), site.author("PCA B", "TRMARAP12032026")

    async def story(other):
        granted = await web.waiting(reader)
        other.grant("DOA", ["TRLAZ12032026"])
        assert len(messages.decode((await granted).content, Answer).standing.codems) == 2
        tasks = [await web.waiting(each) for each in (pusher, outsider, seat, reader)]
        pusher.push(pusher.emergency(CODEM))
        for task in tasks[2:]:
            assert messages.decode((await task).content, Answer).digests
        other.revoke(outsider.device)
        assert (await tasks[1]).json()["error"] == "revoked"
        assert web.looks[pusher.device] == web.looks[outsider.device] == 1
        web.bell.close()
        await tasks[0]

    with Server(site.database) as other, ringing(web.desk.database, web.bell, web.desk.post_of):
        asyncio.run(asyncio.wait_for(story(other), 50))


@on_sqlite
def test_metrics_and_the_log_count_requests_and_tell_no_secrets(site, capsys):
    web, author = Web(site), site.author("PCA Riservata", CODEM)
    author.push(author.emergency(CODEM).add(text="Testo riservato"))
    with logging_to_stderr():
        web(Route.SYNC, messages.encode(Ask(b"", buckets=2**64 - 1)), author.token)
        web(Route.SYNC, NOTHING, "gettone-riservato")
        web("/riservato?riservato")
        metrics = web("/metrics").text
    log = capsys.readouterr().err
    assert [(e["route"], e["status"], e["device"]) for e in map(json.loads, log.splitlines())] == [
        ("/v1/sync", 200, author.device.hex()[:16]),
        ("/v1/sync", 401, None),
        ("other", 404, None),
        ("/metrics", 200, None),
    ]
    [denials] = [f for f in text_string_to_metric_families(metrics) if f.name == "campale_denials"]
    assert (denials.samples[0].labels, denials.samples[0].value) == ({"error": "no-credentials"}, 1)
    assert not re.search(f"(?i)riservat|{author.token}|{CODEM}", log + metrics)


@on_sqlite
def test_a_broken_database_fails_the_health_check_and_shows_no_traceback(site, capsys):
    web, author = Web(site), site.author("PCA A")
    author.push(author.chain().add())
    assert web("/health").json() == {"status": "ok"}
    with logging_to_stderr():
        for damage in ("UPDATE logs SET heads = x'c1'", "ALTER TABLE posts RENAME TO gone"):
            site.sql(damage)
            failed = web(Route.SYNC, NOTHING, author.token)
            assert (failed.status_code, failed.json()["error"]) == (503, "unavailable")
            assert "posts" not in failed.text
    lines = [json.loads(each) for each in capsys.readouterr().err.splitlines()]
    assert lines[0]["exception"] == "DecodeError"
    assert "no such table" in lines[2]["message"]
    assert web.status("/health") == 503


@on_sqlite
def test_the_description_names_every_route_and_defines_every_message(site):
    web = Web(site)
    reply = web("/openapi.json")
    paths, schemas = reply.json()["paths"], reply.json()["components"]["schemas"]
    assert paths.keys() == {*Route, "/health", "/metrics", "/openapi.json"} - {Route.PAIR}
    assert set(re.findall(r'"\$ref":"#/components/schemas/(.*?)"', reply.text)) == schemas.keys()
    assert all(re.fullmatch(r"[\w.-]+", name) for name in schemas)
    for path, methods in paths.items():
        [(method, operation)] = methods.items()
        status = web.status(path, b"" if method == "post" else None)
        assert str(status) in operation["responses"]
        assert (status == 401) == bool(operation.get("security"))
