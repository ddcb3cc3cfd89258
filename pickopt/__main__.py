"""`python -m pickopt` is the `pickopt` command."""

from pickopt.cli import main

raise SystemExit(main())
