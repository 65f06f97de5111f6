"""Renders a page of templates/ as one file that works offline.

A page extends base.html and fills its `title` and `body` blocks. Its scripts are files in templates/, since
the Content-Security-Policy lets no other script run. They find `data` in `PAGE`, and scripts/chart.js
draws each of its `charts` in the element with that id.
"""

import json
import os
import zlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2 import __version__ as jinja_version
from jinja2.bccache import Bucket
from markupsafe import Markup

from pipeline.errors import StatorwatchError
from pipeline.report.drawing import tables
from pipeline.report.words import formats, names
from pipeline.resources import TEMPLATES

_SHARED_STYLES = ("styles/base.css",)
_SHARED_SCRIPTS = ("scripts/chart.js",)
_UNPACK = "scripts/unpack.js"
#: A page that would be larger, and so too large to mail, has its data and scripts compressed.
_MOST_BYTES = 9_900_000
#: Runs before the body is drawn, so that what the scripts will hide never flashes up.
_MARK_SCRIPTED = 'document.documentElement.classList.add("scripted")'


class _Compiled(FileSystemBytecodeCache):
    """Compiled templates, which save a fifth of a second. Each follows its checksum, so a damaged one is never run."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            checksum, _, code = Path(self.directory, self.pattern % bucket.key).read_bytes().partition(b" ")
            if checksum == sha256(code).hexdigest().encode():
                bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        code = bucket.bytecode_to_string()
        with suppress(OSError):
            Path(self.directory, self.pattern % bucket.key).write_bytes(sha256(code).hexdigest().encode() + b" " + code)


def _compiled() -> _Compiled | None:
    """Only on POSIX does Jinja keep its folder private to each user."""
    with suppress(OSError, RuntimeError):
        return _Compiled(pattern=f"statorwatch-{jinja_version}-%s.checked") if os.name == "posix" else None
    return None


class _Environment(Environment):
    def getattr(self, obj: Any, attribute: str) -> Any:
        """Most objects are rows, and Jinja would reach their keys only by way of an exception."""
        return obj[attribute] if type(obj) is dict and attribute in obj else super().getattr(obj, attribute)


@cache
def _environment() -> Environment:
    environment = _Environment(
        loader=FileSystemLoader(TEMPLATES, encoding="utf-8"),
        bytecode_cache=_compiled(),
        autoescape=True,
        undefined=StrictUndefined,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(formats.FILTERS)
    environment.globals.update(table=tables.render, link=tables.link, address=tables.address, label=names.label)
    return environment


def embed_json(value: object) -> Markup:
    """JSON that cannot end the script element around it. NaN and infinity are refused: pass None."""
    text = json.dumps(
        value, ensure_ascii=False, allow_nan=False, check_circular=False, separators=(",", ":"), default=str
    )
    return Markup(text.replace("<", "\\u003c"))


def _chart_library() -> str:
    """plotly.js, from the plotly package, which is slow to import."""
    spec = find_spec("plotly")
    if spec is None or spec.origin is None:
        raise StatorwatchError("Charts need the plotly package. Install it with: pip install plotly")
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _joined(files: Sequence[str]) -> str:
    return "\n".join((TEMPLATES / name).read_text(encoding="utf-8") for name in files)


def _policy(scripts: Sequence[str]) -> str:
    """No request of any kind, and no script but these."""
    hashes = " ".join(f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'" for text in scripts)
    return (
        f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:; "
        "base-uri 'none'; form-action 'none'"
    )


def write_page(
    path: Path,
    template: str,
    context: Mapping[str, Any],
    *,
    data: object = None,
    scripts: Sequence[str] = (),
    styles: Sequence[str] = (),
) -> None:
    """Writes `template` to `path`. A page with `data` also gets the chart library."""
    code = [_chart_library(), _joined((*_SHARED_SCRIPTS, *scripts))] if data else []
    unpack = _joined([_UNPACK])
    page = {
        "policy": _policy([_MARK_SCRIPTED, unpack, *code]),
        "styles": Markup(_joined((*_SHARED_STYLES, *styles))),
        "mark_scripted": Markup(_MARK_SCRIPTED),
    }
    body = _environment().get_template(template).render({**context, "page": page}).encode()
    ending = []
    if data:
        texts = [text.encode() for text in (embed_json(data), *code)]
        ending = _plain_scripts(*texts)
        if len(body) + sum(map(len, ending)) > _MOST_BYTES:
            ending = _packed_scripts(*texts, unpack=unpack.encode())
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.writelines([body, *ending, b"</body>\n</html>\n"])


def _plain_scripts(data: bytes, *code: bytes) -> list[bytes]:
    scripts = [b"<script>%b</script>\n" % text for text in code]
    return [b'<script type="application/json" id="page-data">%b</script>\n' % data, *scripts]


def _packed_scripts(data: bytes, *code: bytes, unpack: bytes) -> list[bytes]:
    """Less than half the size, for a tenth of a second more to write and to open."""

    def packed(text: bytes, attributes: bytes = b"") -> bytes:
        return b'<script type="text/plain" data-packed%b>%b</script>\n' % (
            attributes,
            b64encode(zlib.compress(text, 1)),
        )

    return [packed(data, b' id="page-data"'), *map(packed, code), b"<script>%b</script>\n" % unpack]
