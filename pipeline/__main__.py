"""`python -m pipeline` is the statorwatch command."""

import sys
from pathlib import Path

# Python puts the current folder first on the path, where a user's own flows/ would be imported in place of ours.
if not sys.flags.safe_path and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]:
    del sys.path[0]

from pipeline.cli.main import main

raise SystemExit(main())
