"""The subcommands of `xlmort`. Each module here defines `add_commands(subparsers)`.

That adds its parsers, each with `set_defaults(run=...)`: a function from the parsed arguments to
an exit status. A module imports what is slow to load inside `run`, so that `--help` stays quick.
"""

import argparse
from typing import TypeAlias

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"
