import os
import re
import socket
import subprocess
from urllib.request import urlopen

import pytest

from calculations.refusal import Refusal
from poa.accounts.models import User
from poa.operations import serve
from poa.people.services import create_demo_user
from tests.processes import KRAAL, Installation


@pytest.fixture
def environment(tmp_path):
    return {**os.environ, "KRAAL_DATA_DIR": str(tmp_path / "data"), "DATABASE_URL": "", "REDIS_URL": ""}


def test_an_empty_installation_serves_its_first_run_and_stops_cleanly(environment, tmp_path):
    command = [*KRAAL, "serve", "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=environment, cwd=tmp_path, **pipes) as server:
        try:
            link = next(line.strip() for line in server.stdout if "first-run" in line)
            address = re.match(r"http://127.0.0.1:\d+", link)[0]
            for url, words in (
                (link, b"Set up Kraal"),
                (address, b"Nobody has an account yet"),
                (f"{address}/healthz", b"ok"),
                (f"{address}/static/pages/theme.css", b".masthead"),
            ):
                with urlopen(url, timeout=60) as answer:
                    assert words in answer.read()
        finally:
            server.terminate()
        # The worker shares these pipes, so they close only when it has gone too.
        _, errors = server.communicate(timeout=60)
    assert (server.returncode, errors) == (0, "")
    assert (tmp_path / "data" / "secret").stat().st_mode & 0o077 == 0


def test_a_busy_port_is_refused(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        said = Installation(tmp_path).refusal("serve", "--port", busy.getsockname()[1])
    assert "Choose another with --port" in said


@pytest.fixture
def builds(db, monkeypatch):
    """Stands in for the demonstration programme, and fails on its first try."""
    passwords = []

    def build(password):
        passwords.append(password)
        create_demo_user("manager", "manager", password)
        if len(passwords) == 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(serve, "import_string", lambda name: build)
    return passwords


def test_an_interrupted_demo_is_built_again_and_then_left_alone(builds, capsys):
    with pytest.raises(KeyboardInterrupt):
        serve._fill_demo()
    assert not User.objects.exists()
    serve._fill_demo()
    serve._fill_demo()
    serve._say_how_to_sign_in()
    assert len(builds) == 2
    assert User.objects.get().check_password(re.search("Password: (.+)", capsys.readouterr().out)[1])


def test_the_demo_never_enters_a_real_installation(builds, manager, settings, capsys):
    serve._fill_demo()
    assert builds == []
    assert "no demonstration data was added" in capsys.readouterr().out
    settings.PRODUCTION = True
    with pytest.raises(Refusal, match="production"):
        serve._fill_demo()
