"""Find the names in an LP file that look like expressions, such as "spare-1" or "2nd_shift".

Gurobi parts tokens only by spaces, and writes such names; people write "x-1" for a difference.
"""

import re
from collections.abc import Callable, Sequence

from tpa.formats.lp_sections import LISTS, LpLine, Writer
from tpa.formats.lp_tokens import NAME, TOKEN
from tpa.formats.numbers import UNSIGNED, shown

_ORDINARY = re.compile(
    rf"[+\-−]?(?:{UNSIGNED}|(?i:inf(?:inity)?))|(?![0-9.]){NAME}:?|[-+−<>=≤≥*^\[\]:]++"
    # An attribute, or a limit that was typed without spaces.
    rf"|.*[<>=≤≥][+\-−]?{UNSIGNED}|[+\-−]?{UNSIGNED}[<>=≤≥].*"
)
_DASHED = re.compile(r"[^-+−<>=≤≥*^:0-9.][^+−<>=≤≥*^:]*-[^-+−<>=≤≥*^:]+")
_STARTS_WRONGLY = re.compile(r"[-+−*^<>=(\[0-9.]")


def odd_names(lines: Sequence[LpLine], writer: Writer, note: Callable[[str], None]) -> set[str]:
    """The words that are one name each, though they would be cut into several tokens."""
    used: set[str] = set()
    bounded: set[str] = set()
    listed: set[str] = set()
    for line in lines:
        words = listed if line.section in LISTS else bounded if line.section == "bounds" else used
        words.update(line.text.split())
    everything = used | bounded | listed
    odd = {word for word in everything if not _ORDINARY.fullmatch(word)}
    if not odd:
        return odd
    pieces = {word: _names_in(word) for word in odd}
    declared = odd & used & listed
    dashed = {word for word in odd if _DASHED.fullmatch(word)}
    # Only where every other operator has spaces round it is a dash without them telling.
    spaced = odd <= dashed | declared
    apart = {name for word in everything - odd for name in _names_in(word)}
    if not writer:
        apart.update(name for word in odd - dashed - declared for name in pieces[word])
    names, doubtful = set(declared), []
    for word in sorted(odd - declared):
        of_variables = bool(pieces[word]) and pieces[word] <= apart
        mentioned = word in bounded or word in listed
        if writer == "gurobi":
            is_name = mentioned or not (of_variables and _STARTS_WRONGLY.match(word))
            is_sure = mentioned or not of_variables
        elif writer == "pulp" and word[0].isdigit():
            is_name = word in used and (mentioned or not of_variables)
            is_sure = mentioned or not of_variables
        else:
            unknown = pieces[word].isdisjoint(apart)
            is_name = word in dashed and word in used and (mentioned or (spaced and unknown))
            is_sure = mentioned or not (spaced and word in dashed)
        if is_name:
            names.add(word)
        if not is_sure:
            doubtful.append(word)
    if doubtful:
        note(_doubt([word for word in doubtful if word in names], doubtful))
    return names


def _doubt(names: list[str], doubtful: list[str]) -> str:
    words = names or doubtful
    subject = shown(words[0]) + (f" (like {len(words) - 1:,} more)" if len(words) > 1 else "")
    if names:
        return (
            f"{subject} was read as one variable's name. If it is an expression, put spaces "
            "between its parts."
        )
    return f"{subject} was read as an expression. If it is one variable's name, rename it."


def _names_in(word: str) -> set[str]:
    return {match[0] for match in TOKEN.finditer(word) if match.lastgroup == "name"}
