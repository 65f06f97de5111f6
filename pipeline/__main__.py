"""`python -m pipeline` is the statorwatch command."""

from pipeline.cli.main import main

raise SystemExit(main())
