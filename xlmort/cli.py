"""The `xlmort` command."""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence

from xlmort import commands
from xlmort.errors import XlmortError
from xlmort.version import __version__


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="xlmort", description="Mortality models, projections and prices in Excel."
    )
    parser.add_argument("--version", action="version", version=f"xlmort {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}").add_commands(subparsers)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input is one plain message and exit status 2."""
    arguments = build_parser().parse_args(argv)
    try:
        status: int = arguments.run(arguments)
    except (XlmortError, OSError) as problem:
        print(f"xlmort: {problem}", file=sys.stderr)
        return 2
    return status
