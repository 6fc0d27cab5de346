"""Lets `python -m xlmort` stand for the `xlmort` command."""

from xlmort.cli import main

raise SystemExit(main())
