"""The commands and health checks of docker-compose.yml, run without Docker against real servers."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import psycopg
import pytest
import yaml

from poa.site.environment import LAYERS, ROOT
from tests.processes import KRAAL, Installation, PrivateRedis, free_port, wait_until

COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
VARIABLE = re.compile(r"\$\{(\w+):([-?])([^}]*)\}")
FILLED_IN = {
    "KRAAL_SECRET_KEY": os.urandom(32).hex(),
    "POSTGRES_PASSWORD": "unused",
    "KRAAL_URL": "https://kraal.example.org",
}
RECORD_A_MONTH = """
from datetime import date
from poa.accounts.models import User
from poa.programme.models import Programme
from tests import designs
Programme.objects.create(name="Test", managing_entity="Test", start_date=date(2012, 1, 1))
user = User.objects.create(username="manager", role="manager")
designs.record_months(user, designs.make_site(user), months=[1])
"""


class Stack(Installation):
    """Only the servers' addresses, the folder and the web port differ from the containers'."""

    def __init__(self, folder, database="", redis_url="memory://"):
        self.port = free_port()
        variables = {
            name: VARIABLE.sub(lambda found: FILLED_IN.get(found[1], found[3]), value)
            for name, value in SERVICES["web"]["environment"].items()
        }
        variables |= {
            "DATABASE_URL": database,
            "REDIS_URL": redis_url,
            "KRAAL_DATA_DIR": str(folder),
            "KRAAL_BIND": f"127.0.0.1:{self.port}",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONPATH": str(ROOT),
            "HOME": str(folder),
        }
        super().__init__(folder, **variables)

    def finish(self, words):
        return subprocess.run(
            self._local(words), env=self.environment, capture_output=True, text=True, timeout=300
        )

    @contextmanager
    def running(self, service):
        command = self._local(SERVICES[service]["command"])
        with subprocess.Popen(
            command, env=self.environment, cwd=self.folder, start_new_session=True
        ) as process:
            try:
                yield process
                process.terminate()
                process.wait(60)
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)

    def is_healthy(self, service):
        kind, *words = SERVICES[service]["healthcheck"]["test"]
        return (
            self.finish(words if kind == "CMD" else ["sh", "-c", words[0].replace("$$", "$")]).returncode == 0
        )

    def get(self, path, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request("GET", path, headers={"Host": "kraal.example.org", **headers})
        answer = connection.getresponse()
        answer.read()
        connection.close()
        return answer

    def _local(self, words):
        program, *rest = (word.replace("127.0.0.1:8000", f"127.0.0.1:{self.port}") for word in words)
        return [*(KRAAL if program == "kraal" else [program]), *rest]


def test_the_stack_serves_pages_and_calculates_a_result(tmp_path, new_postgres, need_program):
    database, redis = new_postgres(), PrivateRedis(need_program("redis-server"), tmp_path)
    stack = Stack(tmp_path, database, redis.url)
    assert stack.finish(SERVICES["migrate"]["command"]).returncode == 0
    assert not stack.is_healthy("beat")
    with ExitStack() as running:
        redis.start()
        running.callback(redis.stop)
        for service in ("web", "worker", "beat"):
            running.enter_context(stack.running(service))
        stack.python(RECORD_A_MONTH)
        connection = running.enter_context(psycopg.connect(database, autocommit=True))
        wait_until(
            lambda: connection.execute("SELECT 1 FROM results_sitemonth WHERE reductions > 0").fetchone()
        )
        for service in ("web", "worker", "beat"):
            wait_until(lambda service=service: stack.is_healthy(service))

        assert (
            stack.get("/accounts/login/").headers["Location"] == "https://kraal.example.org/accounts/login/"
        )
        secure = {"X-Forwarded-Proto": "https"}
        page = stack.get("/accounts/login/", **secure)
        assert page.status == 200
        assert "Secure" in page.headers["Set-Cookie"]
        assert stack.get("/static/pages/theme.css", **secure).status == 200


def test_the_deployment_check_is_clean(tmp_path):
    assert "no issues (0 silenced)" in Stack(tmp_path).output("check", "--deploy", "--fail-level", "WARNING")


def test_nothing_starts_unmigrated_or_with_demo_users_or_a_poor_secret(tmp_path):
    stack = Stack(tmp_path)

    def assert_refused(words, *services):
        for service in services:
            result = stack.finish(SERVICES[service]["command"])
            assert result.returncode != 0
            assert words in result.stderr
            assert "Traceback" not in result.stderr

    assert_refused("Run `kraal migrate`", "web")
    stack.output("migrate")
    stack.python("from poa.people.services import *; create_demo_user('staff', 'staff', 'password')")
    assert_refused("demo users (staff)", "web", "worker", "beat")
    stack.environment["KRAAL_SECRET_KEY"] = ""
    assert_refused("KRAAL_SECRET_KEY is not set", "web", "worker", "beat")
    assert "KRAAL_SECRET_KEY is not set" in stack.refusal("check")
    stack.environment["KRAAL_SECRET_KEY"] = "secret"
    assert_refused("too easy to guess", "migrate")


@pytest.mark.parametrize("name", SERVICES)
def test_each_service_is_watched_and_only_the_site_is_published(name):
    service = SERVICES[name]
    assert "healthcheck" in service or name == "migrate"
    assert [port.split(":")[0] for port in service.get("ports", [])] == (
        ["127.0.0.1"] if name == "web" else []
    )


def test_the_example_lists_every_variable_and_gives_no_secret():
    example = (ROOT / ".env.example").read_text()
    variables = VARIABLE.findall(COMPOSE)
    assert set(re.findall(r"^#?(\w+)=", example, re.M)) == {name for name, _, _ in variables}
    assert set(re.findall(r"^(\w+)=$", example, re.M)) == {name for name, kind, _ in variables if kind == "?"}


def test_every_setting_reaches_every_kraal_service_and_the_manual():
    sources = (path for layer in (*LAYERS, "calculations") for path in (ROOT / layer).rglob("*.py"))
    read = {name for path in sources for name in re.findall(r"[\"'](KRAAL_\w+)[\"']", path.read_text())}
    assert "KRAAL_JOB_LEASE_SECONDS" in read
    of_the_image = {"KRAAL_ENV", "KRAAL_DATA_DIR", "KRAAL_BIND"}
    for service in ("migrate", "web", "worker", "beat"):
        given = SERVICES[service]["environment"]
        passed_on = {name for name, value in given.items() if value.startswith(f"${{{name}:")}
        assert read - passed_on == of_the_image <= given.keys()
    manual = (ROOT / "docs" / "deployment.md").read_text()
    assert {name for name in read if f"`{name}`" not in manual} == set()


def test_the_image_runs_the_web_service_and_not_as_root():
    last_stage = (ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    steps = dict(re.findall(r"^([A-Z]+) (.*)", last_stage, re.M))
    assert json.loads(steps["CMD"]) == SERVICES["web"]["command"]
    assert int(steps["USER"]) > 0
