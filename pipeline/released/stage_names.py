"""Released programs give and take a stage's names as one text, with spaces between."""


class Names(tuple[str, ...]):
    @classmethod
    def of(cls, names: str | tuple[str, ...]) -> "Names":
        return cls(names.split() if isinstance(names, str) else names)

    def split(self, separator: str | None = None) -> list[str]:
        return list(self)
