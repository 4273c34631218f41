"""`python -m shipram` is the `shipram` command."""

from shipram.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
