"""The real `yurebot` process."""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile

import httpx

from tests.harness.forked import Forked, can_fork
from tests.harness.play import dumped, without_real_jma
from tests.harness.telegrams import encoded
from tests.harness.waiting import until

TOKEN = "ingest-token-for-tests"
# Nothing of the developer's may steer a test to a real service. Cached bytecode saves
# each process a third of its start.
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not re.search("(?i)proxy|webhook|yurebot|discord|dmdata|dontwritebytecode|^lang|^lc_", name)
}


def command(*arguments, folder, **environment):
    if can_fork(environment):
        with tempfile.NamedTemporaryFile() as out, tempfile.NamedTemporaryFile() as err:
            words = list(map(str, arguments))
            process = Forked(words, folder, ENVIRONMENT | environment, out.name, err.name)
            try:
                status = process.wait(90)
            finally:
                process.kill()
            return subprocess.CompletedProcess(
                words, status, out.read().decode(), err.read().decode()
            )
    return subprocess.run(
        [sys.executable, "-m", "bot", *map(str, arguments)],
        cwd=folder,
        env=ENVIRONMENT | environment,
        capture_output=True,
        encoding="utf-8",
        timeout=90,
        check=False,
    )


class Yurebot:
    def __init__(self, folder):
        folder.mkdir(exist_ok=True)
        self.folder, self.environment = folder, {}
        self.process = self.url = None
        # The token for which `/healthz` gives its details.
        self._viewer = TOKEN
        self.http = httpx.Client(trust_env=False, timeout=30, verify=False)

    def configure(self, destinations=None, rules=None, **top):
        """By default one rule sends everything of intensity 3 or more to every destination."""
        if destinations and rules is None:
            rules = [{"name": "felt", "when": {"min_intensity": 3}}]
        keys = {
            "server": {"listen": "127.0.0.1:0"},
            "sources": {"http": {"token": TOKEN}},
            "map": False,
            "destinations": destinations,
            "rules": [{"to": list(destinations), **rule} for rule in rules or ()],
            **top,
        }
        self._viewer = keys["server"].get("token", TOKEN)
        keys["sources"] = without_real_jma(keys["sources"])
        (self.folder / "rules.yaml").write_text(dumped(keys), encoding="utf-8")
        return self

    @property
    def log(self):
        return (self.folder / "log").read_text(encoding="utf-8")

    def spawn(self, **options):
        with (self.folder / "log").open("a") as log:
            self._starts = self.log.count("is running")
            if can_fork(self.environment) and not options:
                environment = ENVIRONMENT | self.environment
                self.process = Forked(["run"], self.folder, environment, log.name, log.name)
                return self
            self.process = subprocess.Popen(
                [sys.executable, "-m", "bot", "run"],
                cwd=self.folder,
                env=ENVIRONMENT | self.environment,
                **{"stdout": log, "stderr": log, **options},
            )
        return self

    def ready(self):
        until(
            lambda: self.log.count("is running") > self._starts or self.process.poll() is not None,
            60,
        )
        assert self.process.poll() is None, self.log
        port = re.findall(r"listening on http://[\d.]+:(\d+)", self.log)[-1]
        self.url = f"http://127.0.0.1:{port}"
        return self

    def start(self, **options):
        return self.spawn(**options).ready()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(30) == 0, self.log

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def reload(self):
        def ended():
            return self.log.count("reloaded: ") + self.log.count("the reload failed, ")

        before = ended()
        self.process.send_signal(signal.SIGHUP)
        until(lambda: ended() > before)

    def offer(self, telegram, token=TOKEN):
        headers = {"authorization": f"Bearer {token}"}
        return self.http.post(f"{self.url}/telegrams", content=encoded(telegram), headers=headers)

    def post(self, *telegrams):
        for telegram in telegrams:
            response = self.offer(telegram)
            assert response.status_code == 202, response.text

    def get(self, path, **options):
        return self.http.get(self.url + path, **options)

    def health(self):
        return self.get("/healthz", headers={"authorization": f"Bearer {self._viewer}"}).json()

    def settle(self, seconds=30):
        """Wait until the outbox is empty."""
        until(lambda: self.health()["waiting"] == 0, seconds)

    def run(self, *arguments):
        return command(*arguments, folder=self.folder, **self.environment)

    def outbox(self):
        return [json.loads(line) for line in self.run("outbox", "--json").stdout.splitlines()]
