"""`python -m shipram` is the `shipram` command."""

from shipram.cli import main

raise SystemExit(main())
