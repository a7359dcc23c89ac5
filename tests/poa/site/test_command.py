import os
import socket
import subprocess

import pytest

from tests.processes import KRAAL, Installation


@pytest.mark.parametrize("command", ["--help", "help"])
def test_a_closed_pipe_is_no_error(command, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    environment = Installation(tmp_path, PYTHONUNBUFFERED="").environment
    result = subprocess.run([*KRAAL, command], env=environment, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


def test_an_unknown_command_gets_a_suggestion(tmp_path):
    assert "Did you mean backup?" in Installation(tmp_path).refusal("bakup")


def test_an_unreachable_database_is_explained(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        installation = Installation(
            tmp_path, f"postgres://kraal:hidden@127.0.0.1:{deaf.getsockname()[1]}/kraal"
        )
        for command in (["migrate"], ["backup", tmp_path]):
            words = installation.refusal(*command)
            assert "Check DATABASE_URL" in words
            assert "hidden" not in words


def test_a_database_without_tables_is_explained(tmp_path):
    assert "Run `kraal migrate`" in Installation(tmp_path).refusal("check_audit")
