"""What lies between yurebot and the receivers: delay, lost answers, and errors of every kind."""

import asyncio
import contextvars

import httpx
import orjson

from tests.simulation.loop import PROCESS
from tests.simulation.platforms import Call

FAULTS = ("refused", "error", "error after", "broken after", "hang", "hang after", "slow", "429")
_ACTED_ON = ("error after", "broken after", "hang after", "slow", None)


class Network(httpx.AsyncBaseTransport):
    def __init__(self, receivers, random):
        self._receivers, self._random = receivers, random
        # By receiver: until when it has trouble, the faults, and the share of requests they hit.
        self.trouble = {}
        # Called as a request leaves, which is a fine moment for a crash.
        self.on_call = lambda call: None

    async def handle_async_request(self, request):
        loop, receiver = asyncio.get_running_loop(), self._receiver_of(request.url)
        edit = receiver.is_edit(request.method, request.url.path)
        content = b"".join(request.stream)
        call = Call(PROCESS.get(), loop.time(), edit, request.url.path, request.headers, content)
        receiver.calls.append(call)
        answer = loop.create_future()
        # What has left goes on, whatever becomes of its sender.
        arrival = (self._arrive, receiver, call, answer)
        loop.call_later(self._random.uniform(0.005, 0.08), *arrival, context=contextvars.Context())
        self.on_call(call)
        try:
            async with asyncio.timeout(request.extensions["timeout"]["read"]):
                status, body, headers = await answer
        except BaseException:
            call.failed = call.answer_lost = True
            raise
        finally:
            call.ended = loop.time()
        call.status, call.failed = status, call.refused or (status >= 400 and status != 409)
        content = body if isinstance(body, bytes) else orjson.dumps(body)
        return httpx.Response(status, headers=headers, stream=httpx.ByteStream(content))

    def _receiver_of(self, url):
        for receiver in self._receivers:
            if receiver.host == url.host or f"/{getattr(receiver, 'channel', '?')}/" in url.path:
                return receiver
        raise AssertionError(f"nobody is at {url}")

    def _arrive(self, receiver, call, answer):
        loop, random = asyncio.get_running_loop(), self._random
        now, fault = loop.time(), None
        if now < receiver.refuses_until:
            call.refused = True
            loop.call_later(random.uniform(0.005, 0.1), self._settle, answer, receiver.refusal())
            return
        until, faults, share = self.trouble.get(receiver, (0, (), 0))
        if now < until and random.random() < share:
            fault = random.choice(faults)
        result = receiver.answer(call, now) if fault in _ACTED_ON else None
        call.answer_lost = call.answer_lost or fault == "error after"
        match fault:
            case "hang" | "hang after":
                return
            case "refused":
                result = httpx.ConnectError("refused")
            case "broken after":
                result = httpx.ReadError("reset")
            case "error" | "error after":
                wait = random.choice((None, None, None, 2, 400))
                headers = {"retry-after": str(wait)} if wait else {}
                result = (random.choice((500, 502, 503, 504)), b"", headers)
                self._hold(call, now + min(wait or 0, 60))
                call.holds_all_until = 0 if call.edit else now + (wait or 0)
            case "429":
                wait = random.choice((0.5, 3, 40))
                result = receiver.too_many(wait)
                # Only where edits have limits of their own does it concern them alone.
                self._hold(call, now + wait + 1)
        delay = random.uniform(1, 12) if fault == "slow" else random.uniform(0.005, 0.1)
        loop.call_later(delay, self._settle, answer, result)

    @staticmethod
    def _hold(call, until):
        if not call.edit:
            call.holds_until = max(call.holds_until, until)

    @staticmethod
    def _settle(answer, result):
        if not answer.done():
            (answer.set_exception if isinstance(result, Exception) else answer.set_result)(result)
