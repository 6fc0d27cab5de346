"""`xlmort install` and `xlmort uninstall`."""

import argparse
from pathlib import Path

from xlmort.commands import Subparsers


def add_commands(subparsers: Subparsers) -> None:
    install = subparsers.add_parser("install", help="build the add-in and put it in Excel")
    install.add_argument(
        "--to", type=Path, metavar="DIR", help="build it in DIR, not Excel's start-up folder"
    )
    install.set_defaults(run=_install)
    uninstall = subparsers.add_parser("uninstall", help="remove the add-in from Excel")
    uninstall.add_argument(
        "--from", dest="folder", type=Path, metavar="DIR", help="the DIR given to install --to"
    )
    uninstall.set_defaults(run=_uninstall)


def _install(arguments: argparse.Namespace) -> int:
    from xlmort.excel.addin import installation

    path = installation.addin_path(arguments.to)
    launch = installation.install(path)
    print(f"Wrote {path}, which starts {launch.interpreter}.")
    if not installation.on_windows():
        print("It runs only in Excel for Windows, so build it again on that computer.")
    elif arguments.to is None:
        print("Start Excel again, and look for the xlmort tab.")
    else:
        print("In Excel, add it under File > Options > Add-ins > Go > Browse.")
    return 0


def _uninstall(arguments: argparse.Namespace) -> int:
    from xlmort.excel.addin import installation

    path = installation.addin_path(arguments.folder)
    print(f"Removed {path}." if installation.uninstall(path) else f"There is no {path}.")
    return 0
