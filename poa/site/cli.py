"""The `kraal` command. Each subcommand is imported only when run, so file commands start without Django."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from importlib import import_module

from calculations.refusal import Refusal
from poa.site.outages import Outage
from poa.site.startup import (
    collect_seldom,
    database_faults_explained,
    kept_for_good,
    on_a_deep_stack,
    reuse_memory,
)

# Each module has `add_arguments(parser)` and `run(options) -> int`.
COMMANDS = {
    "serve": ("poa.operations.serve", "Migrate, then run the site and its worker"),
    "calculate": ("calculations.command", "Calculate one site for one period from a case file"),
    "read": ("monitoring.commands.read", "Show how a records file is understood"),
    "flare": ("monitoring.commands.flare", "Total a flare log"),
    "verify": ("monitoring.commands.verify", "Check and recompute a verification package"),
    "backup": ("poa.operations.backup_command", "Write the whole installation to one file"),
    "restore": ("poa.operations.restore_command", "Fill an empty installation from a backup"),
    "export-setup": ("monitoring.setup.export_command", "Write the set-up workbook, with its evidence"),
    "import-setup": ("monitoring.setup.import_command", "Bring in a set-up workbook"),
}


def main(arguments: Sequence[str] | None = None) -> int:
    name, *rest = list(sys.argv[1:] if arguments is None else arguments) or ["--help"]
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "poa.site.settings")
    collect_seldom()
    reuse_memory()
    try:
        try:
            with database_faults_explained():
                return on_a_deep_stack(_dispatch, name, rest)
        finally:
            # Output waits in a buffer, so a closed pipe may only show now.
            sys.stdout.flush()
    except Refusal as refusal:
        for problem in refusal.problems:
            print(f"kraal {name}: {problem}", file=sys.stderr)
        return 1
    except Outage as outage:
        print(f"kraal {name}: {outage}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough; keep Python from complaining again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        print(f"kraal {name}: interrupted.", file=sys.stderr)
        return 130


def _dispatch(name: str, arguments: list[str]) -> int:
    if name in ("-h", "--help"):
        print(_usage())
        return 0
    if name == "--version":
        print(f"Kraal {import_module('poa.site.environment').release()}")
        return 0
    return _run(name, arguments) if name in COMMANDS else _run_django(name, arguments)


def _usage() -> str:
    lines = [f"  {name:<13} {summary}" for name, (_, summary) in COMMANDS.items()]
    return "\n".join(
        ["usage: kraal COMMAND [options]", "", *lines, "", "`kraal help` lists the administration commands."]
    )


def _run(name: str, arguments: list[str]) -> int:
    module_name, summary = COMMANDS[name]
    with nullcontext() if module_name in sys.modules else kept_for_good():
        module = import_module(module_name)
    parser = argparse.ArgumentParser(prog=f"kraal {name}", description=summary)
    module.add_arguments(parser)
    return int(module.run(parser.parse_args(arguments)))


def _run_django(name: str, arguments: list[str]) -> int:
    from difflib import get_close_matches

    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    known = [*COMMANDS, *get_commands(), "help"]
    if name not in known:
        guess = "".join(f" Did you mean {match}?" for match in get_close_matches(name, known, 1))
        raise Refusal(f"There is no such command.{guess} `kraal --help` lists them.")
    execute_from_command_line(["kraal", name, *arguments])
    return 0
