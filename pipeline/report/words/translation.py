"""A language other than English, read from one .po file. Babel gives its plurals, numbers, dates and money."""

import io
from collections.abc import Sequence
from datetime import date
from gettext import GNUTranslations
from pathlib import Path

from babel import Locale, UnknownLocaleError, dates, lists, numbers
from babel.messages import Catalog, mofile, pofile

from pipeline.errors import InputError
from pipeline.report.words import formats
from pipeline.report.words.language import FIELD, Language
from pipeline.resources import TEMPLATES

LANGUAGES = TEMPLATES / "languages"
BLANK = LANGUAGES / "brief.pot"


def find_catalogue(choice: str, own: Path) -> Path:
    """`own` is where report.language points if it is a file's name. The user's file comes before a shipped one."""
    places = [own] if choice.endswith(".po") else [Path(f"{own}.po"), LANGUAGES / f"{choice}.po"]
    for path in places:
        if path.is_file():
            return path
    shipped = ", ".join(sorted(["en", *(path.stem for path in LANGUAGES.glob("*.po"))]))
    raise InputError(
        f'The setting report.language is "{choice}", but there is no file {places[0]}. Choose one of {shipped}, '
        f"or copy {BLANK} to that name and translate it."
    )


def _texts(held: str | Sequence[str] | None) -> Sequence[str]:
    return [held or ""] if held is None or isinstance(held, str) else held


def _read(path: Path) -> Catalog:
    try:
        text = path.read_bytes().decode("utf-8-sig")
        return pofile.read_po(io.StringIO(text), abort_invalid=True)
    except (OSError, ValueError, LookupError, pofile.PoFileError) as error:
        raise InputError(f"{path} cannot be read as a .po file in UTF-8: {error}. Mend it in a .po editor.") from error


class Translation(Language):
    def __init__(self, path: Path) -> None:
        catalogue = _read(path)
        try:
            self._locale = catalogue.locale = Locale.parse(catalogue.locale or path.stem.replace("-", "_"))
        except (ValueError, UnknownLocaleError) as error:
            raise InputError(f'{path} names no known language. Give its header a line like "Language: de".') from error
        self.code, self.direction = str(self._locale).replace("_", "-"), self._locale.text_direction
        for entry in [entry for entry in catalogue if entry.id]:
            known = set(FIELD.findall(" ".join(_texts(entry.id))))
            used = set(FIELD.findall(" ".join(_texts(entry.string))))
            forms = catalogue.num_plurals if entry.pluralizable else 1
            if entry.fuzzy or sum(map(bool, _texts(entry.string))) < forms:
                catalogue.delete(entry.id)
            elif used - known or known - used - {"n"}:
                fields = ", ".join(f"{{{name}}}" for name in sorted(known)) or "none"
                raise InputError(
                    f"{path}, line {entry.lineno}: the translation must keep the fields in braces: {fields}."
                )
        catalogue.fuzzy, catalogue.charset, compiled = False, "utf-8", io.BytesIO()
        mofile.write_mo(compiled, catalogue)
        try:
            self._messages = GNUTranslations(io.BytesIO(compiled.getvalue()))
        except ValueError as error:
            raise InputError(f"{path} has a Plural-Forms line that cannot be read. Mend or delete it.") from error
        self._catalogue = catalogue

    def _text(self, text: str) -> str:
        if text not in self._catalogue:
            self.untranslated |= {text}
        return self._messages.gettext(text)

    def _form(self, one: str, many: str, number: int) -> str:
        if one not in self._catalogue:
            self.untranslated |= {one}
        return self._messages.ngettext(one, many, number)

    def whole(self, value: float) -> str:
        return numbers.format_decimal(formats.rounded(value, 0), locale=self._locale)

    def amount(self, value: float) -> str:
        decimals = formats.decimals(value)
        pattern = f"#,##0.{'0' * decimals}".rstrip(".")
        return numbers.format_decimal(formats.rounded(value, decimals), pattern, self._locale)

    def percent(self, share: float) -> str:
        """With the figures that the report gives, and never a flat 0 or 100 for what is neither."""
        sign = "<" if 0 < share < 0.001 else ">" if 0.999 < share < 1 else ""
        shown = formats.rounded(min(max(share, 0.001), 0.999) if sign else share, 2 if 0.1 <= share <= 0.99 else 3)
        return sign + numbers.format_percent(shown, locale=self._locale, decimal_quantization=False)

    def money(self, value: float, currency: str | None, figures: int = 2) -> str:
        value = float(f"{value:.{figures}g}")
        if currency:
            return numbers.format_compact_currency(value, currency, locale=self._locale, fraction_digits=figures)
        return numbers.format_compact_decimal(value, locale=self._locale, fraction_digits=figures)

    def day(self, day: date) -> str:
        return dates.format_date(day, "long", self._locale)

    def listed(self, words: Sequence[str]) -> str:
        return lists.format_list(list(words), locale=self._locale)
