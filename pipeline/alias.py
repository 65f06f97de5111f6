"""Installed as statorwatch.py. `statorwatch` is the package `pipeline`, and `statorwatch.life` is `pipeline.life`."""

import sys
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

# Python looks beside a user's script first, and many a script is called pipeline.py.
_found = find_spec("pipeline")
if _found and _found.origin and not (Path(_found.origin).parent / "released" / "paths.py").is_file():
    raise ImportError(f"{_found.origin} hides Statorwatch's own package 'pipeline'. Rename it.")

sys.modules[__name__] = import_module("pipeline.__main__" if __name__ == "__main__" else "pipeline")
