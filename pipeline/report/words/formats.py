"""Numbers as a reader wants them."""

from bisect import bisect
from collections.abc import Callable, Sequence

ABSENT = "–"
#: An amount below the first of these has four decimals, and loses one as it reaches each.
_AMOUNT_LIMITS = (0.00995, 0.0995, 0.995, 99.95)


def _fixed(value: float, decimals: int) -> str:
    """Halves round away from zero, as they do in a spreadsheet."""
    return f"{value * (1 + 1e-15):z,.{decimals}f}".replace("-", "−")


def rounded(value: float, decimals: int) -> float:
    """The number that is shown for `value`."""
    return round(value * (1 + 1e-15), decimals)


def whole(value: float | None) -> str:
    if isinstance(value, int) and value >= 0:
        return f"{value:,}"
    return ABSENT if value is None else _fixed(value, 0)


def amount(value: float | None) -> str:
    """An expected count or a ratio: 0.0042, 0.42, 4.2, 42.0, 420."""
    if value is None:
        return ABSENT
    size = abs(value)
    if size == 0:
        return "0"
    if size < 0.0001:
        return "<0.0001"
    return _fixed(value, decimals(value))


def decimals(value: float) -> int:
    """How many an amount is shown with."""
    return 4 - bisect(_AMOUNT_LIMITS, abs(value))


def ratio(value: float | None) -> str:
    """Two decimals near 1, where one would hide a difference that is firm in a large group."""
    if value is None:
        return ABSENT
    if value < 0.0995:
        return amount(value)
    return _fixed(value, 2 if value < 1.995 else 1 if value < 99.95 else 0)


def chance(value: float | None) -> str:
    """A p- or q-value."""
    if value is None:
        return ABSENT
    return "<0.0001" if value < 0.0001 else _fixed(value, 4 if value < 0.01 else 3 if value < 0.1 else 2)


def percent(share: float | None) -> str:
    if share is None:
        return ABSENT
    if 0 < share < 0.001:
        return "<0.1\u00a0%"
    if 0.999 < share < 1:
        return ">99.9\u00a0%"
    digits = _fixed(100 * share, 0 if 0.1 <= abs(share) <= 0.99 else 1)
    return f"{digits.removesuffix('.0')}\u00a0%"


def money(value: float | None, currency: str | None = None, figures: int = 2) -> str:
    """To two figures, which is all that an estimate deserves: EUR 4.2 million, EUR 87,000."""
    if value is None:
        return ABSENT
    rounded = float(f"{value:.{figures}g}")
    scale, word = next(((s, w) for s, w in ((1e9, " billion"), (1e6, " million")) if abs(rounded) >= s), (1, ""))
    figure = f"{rounded / scale:z,.10g}{word}".replace("-", "−")
    return f"{currency} {figure}" if currency else figure


def price(value: float | None, currency: str | None = None) -> str:
    """A cost or a budget, which is given and not estimated."""
    return money(value, currency, 3)


def odds(p: float) -> str:
    """A small probability as "about 1 in 300"."""
    if p < 1e-6:
        return "less than 1 in a million"
    return f"about 1 in {whole(float(f'{1 / p:.2g}'))}"


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """1 failure, 2 failures, no failures."""
    if number == 1:
        return f"1 {noun}"
    return f"{whole(number) if number else 'no'} {plural or noun + 's'}"


def listed(words: Sequence[str], most: int | None = None) -> str:
    """a, b and c; or a, b and 5 more."""
    if most is not None and len(words) > most + 1:
        words = [*words[:most], f"{whole(len(words) - most)} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def opening(text: str) -> str:
    """A capital first letter, with the rest as it was."""
    return text[:1].upper() + text[1:]


FILTERS: dict[str, Callable[..., str]] = {
    function.__name__: function
    for function in (whole, amount, ratio, chance, percent, money, price, odds, counted, listed, opening)
}
