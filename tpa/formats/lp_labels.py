"""Split off the name that starts a line of an LP file, even one with spaces: "carbon emitted:"."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from tpa.formats.lp_sections import SIGNS, LpLine, Writer
from tpa.formats.numbers import UNSIGNED, shown

# Whatever stands alone before a colon names a row, as in "max-load:" or "2nd:".
_ONE_WORD = re.compile(r"\s*+((?:\[[^\s\[\]]*+\]|[^\s:])++)\s*+:")
_SEVERAL_WORDS = re.compile(r"\s*+((?:\[[^\s\[\]]*+\]|[^:<>=≤≥])++):")
_ATTRIBUTE = r"\s*+(?i:priority|weight|abstol|reltol)\s*+="
_BEFORE_ATTRIBUTES = re.compile(rf"\s*+(.{{1,1000}}?):(?={_ATTRIBUTE})")
_ONLY_ATTRIBUTES = re.compile(rf"(?:{_ATTRIBUTE}\s*+\S++)*+\s*+")
_SPACED_SIGN = re.compile(r"\s[+\-−]\s")
_ENDS_A_ROW = re.compile(rf"[<>=≤≥]\s*+[+\-−]?\s*+{UNSIGNED}$")
_ENDS_IN_CONSTANT = re.compile(rf"(?:^|[\s+\-−]){UNSIGNED}$")
_ENDING = 100


def with_labels(
    lines: Sequence[LpLine], writer: Writer, note: Callable[[str], None]
) -> Iterator[LpLine]:
    """The lines, each with the name at its start moved from its text to its label."""

    @cache
    def variables() -> set[str]:
        rest = (line for line in lines if line.section not in ("min", "max"))
        return {word for line in rest for word in line.text.split()}

    before = LpLine(0, "", True, "")
    for line in lines:
        if ":" in line.text and (found := _label(line, before, writer)):
            line = line._replace(label=found[1].rstrip(), text=line.text[found.end() :])
            if (
                not writer
                and _may_end_a_term(line, before)
                and line.label.split()[0] in variables()
            ):
                note(
                    f"Warning: {shown(line.label)} on line {line.number} was read as an "
                    "objective's name. If its first word belongs to the term above, move it there."
                )
        yield (before := line)


def _label(line: LpLine, before: LpLine, writer: Writer) -> re.Match[str] | None:
    in_objectives = line.section in ("min", "max")
    # A tool starts a line with each objective, and docplex writes its name as it was given.
    if writer and in_objectives and (found := _BEFORE_ATTRIBUTES.match(line.text)):
        return found
    if found := _ONE_WORD.match(line.text):
        return found
    if not (found := _SEVERAL_WORDS.match(line.text)) or found[1].startswith(SIGNS):
        return None
    if _SPACED_SIGN.search(found[1]) and not _BEFORE_ATTRIBUTES.match(line.text):
        return None
    if line.opens or (before.opens and not before.text and not before.label):
        return found if in_objectives or line.section == "rows" else None
    if in_objectives:
        awaits_terms = before.text.endswith(SIGNS) or _ONLY_ATTRIBUTES.fullmatch(before.text)
        return None if awaits_terms else found
    return found if line.section == "rows" and _ENDS_A_ROW.search(before.text[-_ENDING:]) else None


def _may_end_a_term(line: LpLine, before: LpLine) -> bool:
    """Whether "+ 100" above and "van count:" below could be "+ 100 van" and then "count:"."""
    if line.section not in ("min", "max") or line.opens or len(line.label.split()) != 2:
        return False
    return bool(_ENDS_IN_CONSTANT.search(before.text[-_ENDING:]))
