"""Brings templates/languages/ up to date with the brief's sentences: python -m tests.report.catalogue"""

from babel.messages import Catalog, extract, pofile

from pipeline.report.words.translation import BLANK, LANGUAGES
from tests.fleets import ROOT

HEADER = """\
# The words of Statorwatch's brief. Copy this file, name its language in the header, and fill in each msgstr.
# Keep every field in braces. It needs no compiling: name the copy in the setting report.language."""


def extracted():
    catalogue = Catalog(project="Statorwatch", version="1", header_comment=HEADER, fuzzy=False)
    keywords = {"say": None, "message": None, "count": (1, 2)}
    for path in sorted((ROOT / "pipeline" / "report").rglob("*.py")):
        for _, text, *_ in extract.extract_from_file("python", path, keywords):
            catalogue.add(text)
    return catalogue


def read(path):
    with path.open("rb") as file:
        return pofile.read_po(file)


def write(path, catalogue):
    with path.open("wb") as file:
        pofile.write_po(file, catalogue, width=118, no_location=True, ignore_obsolete=True)
    unfilled = (b"EMAIL@ADDRESS", b"YEAR-MO-DA", b"LL@li.org", b"POT-Creation-Date", b"Generated-By")
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(line for line in lines if not any(mark in line for mark in unfilled)))


if __name__ == "__main__":
    blank = extracted()
    write(BLANK, blank)
    for path in LANGUAGES.glob("*.po"):
        translation = read(path)
        translation.update(blank, no_fuzzy_matching=True)
        write(path, translation)
