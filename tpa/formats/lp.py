"""LP files with a `multi-objectives` section, as CPLEX and Gurobi write them."""

import json
import re
from dataclasses import replace
from typing import NoReturn

from tpa.formats import lp_tokens
from tpa.formats.attributes import ATTRIBUTES, objective_sense
from tpa.formats.draft import Draft
from tpa.formats.json_values import as_text
from tpa.formats.lp_pair import HalfOfPairError
from tpa.formats.numbers import bound, lower_bound, number, shown, upper_bound
from tpa.model.exact import Number, exact
from tpa.model.parts import Constraint, Objective, Sense, Terms, Variable
from tpa.model.problem import MAX_OBJECTIVES
from tpa.system.errors import InputError

_UNSUPPORTED = {
    "sos": "SOS constraints",
    "general_constraints": "general constraints",
    "piecewise": "piecewise-linear functions",
    "scenario": "scenarios",
    "quadratic": "quadratic terms",
    "arrow": "indicator constraints",
}
_INFINITE = ("inf", "infinity")
_SURE_SIGN = re.compile(
    r"multi-?objectives|\bsubject\s+to\b|^[ \t]*+(?:m..imize|s\.?t\.?|such that|end)[ \t]*+$",
    re.IGNORECASE | re.MULTILINE,
)
# The comments in which the writer keeps names that the format cannot hold.
_FULL_NAME = re.compile(r'^\\ (variable|objective|constraint) (\S++) is (".*")\s*$', re.MULTILINE)


def recognises(head: str) -> bool:
    # A table's title may start with "Maximum" too.
    return lp_tokens.first_section(head) in ("min", "max") and bool(_SURE_SIGN.search(head))


def parse(text: str) -> Draft:
    draft, line = parse_any_objectives(text)
    if len(draft.objectives) < 2:
        if not any(objective.terms for objective in draft.objectives):
            raise HalfOfPairError(
                f"line {line}: the model has no objectives; if they are in a second file "
                "(X_obj beside X.lp), give both files"
            )
        raise InputError(
            f"line {line}: the model has one objective, {shown(draft.objectives[0].name)}; it "
            "needs 2 or more, under 'Minimize multi-objectives' or 'Maximize multi-objectives'"
        )
    _restore_names(draft, text)
    return draft


def parse_any_objectives(text: str) -> tuple[Draft, int]:
    """The model, which has at least one (maybe empty) objective, and the line of the first."""
    parser = _Parser(text)
    line = parser.tokens.current.line
    try:
        parser.read_sections()
    except InputError as error:
        raise InputError(f"line {parser.tokens.line}: {error}") from None
    parser.draft.name_the_unnamed()
    return parser.draft, line


class _Parser:
    def __init__(self, text: str) -> None:
        self.draft = Draft()
        self.tokens = lp_tokens.Tokens(text, self.draft.columns)
        self.binaries: set[int] = set()
        self.semi_continuous: set[int] = set()
        self.row_names: set[str] = set()

    def read_sections(self) -> None:
        tokens = self.tokens
        if tokens.current.kind != "section" or tokens.current.text not in ("min", "max"):
            self.unexpected("'Minimize' or 'Maximize'")
        while (section := tokens.take()).text != "end":
            if section.kind == "eof":
                raise InputError("the last line is not 'End'; the file may be cut short")
            if section.text in ("min", "max"):
                self.objectives("min" if section.text == "min" else "max")
            while not self.at_section():
                self.entry(section.text)
        if tokens.current.kind != "eof":
            tokens.take()
            raise InputError("expected nothing after 'End'")
        for column in self.binaries:
            self.draft.restrict(column, 0, 1)
        for column in sorted(self.semi_continuous):
            self.draft.allow_zero(column)

    def entry(self, section: str) -> None:
        if section in _UNSUPPORTED:
            raise InputError(f"{_UNSUPPORTED[section]} are not supported")
        if section == "rows":
            self.draft.constrain(self.constraint())
        elif section == "cuts":
            self.constraint()
            self.draft.note("User cuts were ignored: they remove no integer solution.")
        elif section == "bounds":
            self.bound()
        elif section == "semi":
            self.semi_continuous.add(self.variable())
        else:
            column = self.variable()
            self.draft.change(column, integer=True)
            if section == "binary":
                self.binaries.add(column)

    def at_section(self) -> bool:
        return self.tokens.current.kind in ("section", "eof")

    def at_label(self) -> bool:
        kind = self.tokens.current.kind
        return kind == "colon" or (kind == "name" and self.tokens.peek().kind == "colon")

    def unexpected(self, wanted: str) -> NoReturn:
        ended, line = self.at_section(), self.tokens.line
        token = self.tokens.take()
        if token.kind in _UNSUPPORTED:
            raise InputError(f"{_UNSUPPORTED[token.kind]} are not supported")
        if ended:
            self.tokens.line = line
            raise InputError(f"expected {wanted} before the end of the section")
        raise InputError(f"expected {wanted}, not {shown(token.text)}")

    def label(self) -> str:
        if not self.at_label():
            return ""
        name = self.tokens.take().text if self.tokens.current.kind == "name" else ""
        self.tokens.take()
        if self.tokens.current.text.upper() in ("S1", "S2") and self.tokens.peek().kind == "colon":
            raise InputError("SOS constraints are not supported")
        return name

    def objectives(self, sense: Sense) -> None:
        while True:
            name = self.label()
            attributes = {}
            while self.tokens.current.text.lower() in ATTRIBUTES and self.tokens.peek()[1] == "=":
                attribute = self.tokens.take().text.lower()
                self.tokens.take()
                attributes[attribute] = self.value()
            terms, constant = self.expression()
            own_sense = objective_sense(self.draft, sense, attributes)
            self.draft.objectives.append(Objective(name, own_sense, terms, constant))
            if len(self.draft.objectives) > MAX_OBJECTIVES:
                raise InputError(f"too many objectives; the limit is {MAX_OBJECTIVES}")
            if self.at_section():
                return
            if not self.at_label():
                self.unexpected("+, -, the next objective's name or 'Subject To'")

    def constraint(self) -> Constraint:
        name = self.label()
        if name in self.row_names:
            raise InputError(f"two constraints are called {shown(name)}")
        if name:
            self.row_names.add(name)
        sides = []
        if self.at_value_then_relation():
            value = self.value()
            sides.append((_mirrored(self.relation()), value))
        terms, constant = self.expression()
        if not sides or self.tokens.current.kind == "relation":
            sides.append((self.relation(), self.value()))
        following = self.tokens.current
        if following.line == self.tokens.line and not (self.at_section() or self.at_label()):
            self.unexpected("the end of the constraint (variables belong on the left)")
        limits = {
            side: None if value is None else exact(value - constant)
            for side, value in _limits(sides).items()
        }
        return Constraint(name, terms, limits.get("lower"), limits.get("upper"))

    def bound(self) -> None:
        sides = []
        if self.at_value_then_relation():
            value = self.value()
            sides.append((_mirrored(self.relation()), value))
        column = self.variable()
        if not sides and self.tokens.current.text.lower() == "free":
            self.tokens.take()
            self.draft.change(column, lower=None, upper=None)
            return
        if not sides or self.tokens.current.kind == "relation":
            sides.append((self.relation(), self.value()))
        limits = _limits(sides)
        self.draft.change(column, **limits)
        if (limits.get("upper") or 0) < 0 and self.draft.variables[column].lower == 0:
            self.draft.note(
                "A variable has a negative upper bound. Its lower bound is 0 unless the file "
                "gives another, as in CPLEX and Gurobi."
            )

    def expression(self) -> tuple[Terms, Number]:
        tokens = self.tokens
        coefficients: dict[int, Number] = {}
        constant: Number = 0
        first = True
        while tokens.current.kind == "sign" or (first and self.at_term()):
            first = False
            value: Number = self.sign()
            if tokens.current.kind == "number":
                value *= number(tokens.take().text)
                if tokens.current.text == "*" and tokens.peek().kind == "name":
                    tokens.take()
                if tokens.current.kind != "name" or self.at_label():
                    constant += value
                    continue
            column = self.variable()
            coefficients[column] = coefficients[column] + value if column in coefficients else value
        return Terms.of(coefficients), exact(constant)

    def at_term(self) -> bool:
        return self.tokens.current.kind in ("number", "name") and not self.at_label()

    def at_value_then_relation(self) -> bool:
        signed = self.tokens.current.kind == "sign"
        token = self.tokens.peek() if signed else self.tokens.current
        is_value = token.kind == "number" or token.text.lower() in _INFINITE
        return is_value and self.tokens.peek(1 + signed).kind == "relation"

    def variable(self) -> int:
        if self.tokens.current.kind != "name":
            self.unexpected("a variable's name")
        name = self.tokens.take().text
        column = self.draft.columns.get(name)
        if column is not None:
            return column
        # "1,5 x" and "1.2.3 x" would otherwise be read as a number and a variable.
        if name[0] in ",." or name.lower() in ("nan", *_INFINITE):
            raise InputError(f"{shown(name)} is neither a number nor a name; write 1234.5")
        return self.draft.declare(Variable(name, integer=False))

    def sign(self) -> int:
        sign = 1
        while self.tokens.current.kind == "sign":
            sign *= 1 if self.tokens.take().text == "+" else -1
        return sign

    def value(self) -> Number:
        sign = self.sign()
        token = self.tokens.current
        if token.kind != "number" and token.text.lower() not in _INFINITE:
            self.unexpected("a number")
        return sign * bound(self.tokens.take().text)

    def relation(self) -> str:
        if self.tokens.current.kind != "relation":
            self.unexpected("+, -, <=, >= or =")
        text = self.tokens.take().text
        return "<" if "<" in text or text == "≤" else ">" if ">" in text or text == "≥" else "="


def _mirrored(relation: str) -> str:
    return {"<": ">", ">": "<", "=": "="}[relation]


def _limits(sides: list[tuple[str, Number]]) -> dict[str, Number | None]:
    if len(sides) == 2 and {relation for relation, _ in sides} != {"<", ">"}:
        raise InputError("a range must read 'low <= ... <= high'")
    limits = {}
    for relation, value in sides:
        if relation != "<":
            limits["lower"] = lower_bound(value)
        if relation != ">":
            limits["upper"] = upper_bound(value)
    return limits


def _restore_names(draft: Draft, text: str) -> None:
    names = {}
    for part, short, quoted in _FULL_NAME.findall(text):
        try:
            names[part, short] = as_text(json.loads(quoted), "a name")
        except ValueError:
            continue  # somebody else's comment
    if not names:
        return
    draft.variables = [
        replace(v, name=names.get(("variable", v.name), v.name)) for v in draft.variables
    ]
    draft.objectives = [
        replace(o, name=names.get(("objective", o.name), o.name)) for o in draft.objectives
    ]
    rows: list[Constraint] = []
    for row in draft.constraints:
        row = replace(row, name=names.get(("constraint", row.name), row.name))
        # The writer splits a range into its lower half and then its upper half.
        if (
            rows
            and row.lower is None
            and rows[-1] == replace(row, lower=rows[-1].lower, upper=None)
        ):
            row = replace(row, lower=rows.pop().lower)
        rows.append(row)
    draft.constraints = rows
