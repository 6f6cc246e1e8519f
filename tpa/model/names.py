"""Users' names, made fit to show and told apart."""

from collections.abc import Container, Iterable


def printable(text: str) -> str:
    """Without line breaks or a terminal's control codes."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def unused_name(name: str, taken: Container[str]) -> str:
    """The name itself if it is free, else "name (2)" and so on."""
    number, candidate = 1, name
    while candidate in taken:
        number += 1
        candidate = f"{name} ({number})"
    return candidate


def told_apart(names: Iterable[str]) -> list[str]:
    """The names, with a number added to each repeat."""
    titles: dict[str, None] = {}
    for name in names:
        titles[unused_name(name, titles)] = None
    return list(titles)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name
