"""Reading a typed rule. It is accepted only if every word is used, and it has just one meaning.

`rule_words` gives each word a symbol. Here they are first joined into phrases:

    K a condition on an item      L a list of items      P "in each GROUP"      Q "for each item"

What is left must be a rule between items (`_LINKS`), about a set of them (`_SETS`), or a limit.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from tpa.formats.numbers import shown
from tpa.formats.tables.lexicon import Lexicon, TypedFigure
from tpa.formats.tables.rule_words import RuleToken, likely_name, readings
from tpa.formats.tables.rules import Condition, Relation, Rule, RuleKind
from tpa.formats.tables.vocabulary import NO, YES, key
from tpa.model.exact import exact
from tpa.system.errors import InputError

_LONGEST = 4_000
_BULLET = re.compile(r"^(?:[-–•*·]|\d{1,3}[.)]) ")
_NOT_A_RULE = (
    "its words do not make one rule; write it like 'total COLUMN at most N', 'at least 2 items per "
    "GROUP', 'average COLUMN at most N', 'A needs B' or 'A is a must'"
)
_RELATIONS: dict[str, Relation] = {
    "<": "at most",
    ">": "at least",
    "=": "exactly",
    "l": "below",
    "m": "above",
}
_OPPOSITES: dict[Relation, Relation] = {
    "at most": "above",
    "at least": "below",
    "is": "is not",
}
_OPPOSITES |= {second: first for first, second in _OPPOSITES.items()}

# In these patterns 1 is the list that the rule is about and 2 the other; each is followed by what
# may join its names. "If A and B then C" is no rule of ours, while "if A or B then C" is.
_TAKEN = "[Mc]?e?t?"
_NOT = "(?:[Mc]?!e?t?|0|M?e?x)"
_LINKS: tuple[tuple[RuleKind, str, str, str], ...] = (
    ("needs", "t?(?P<a>L)e?RB?(?P<b>L)(?:-?e?t)?", "&|", "&|"),
    ("needs", "ft?(?P<a>L)e?t?,?z?M?[thR]?B?(?P<b>L)M?e?[tq]?", "|", "&|"),
    ("needs", f"t?(?P<a>L){_TAKEN}Oe?t?g?[fw]t?B?(?P<b>L)e?t?", "&|", "&|"),
    ("needs", "c?Ot?(?P<a>L)g?[fw]t?B?(?P<b>L)e?t?", "&|", "&|"),
    ("needs", f"{_NOT}(?P<a>L)Wt?(?P<b>L)e?t?", "|", "|"),
    ("needs", f"(?P<a>L){_NOT}Wt?(?P<b>L)e?t?", "&|", "|"),
    ("needs", "(?:M?t(?=L)|(?=LMe?t))(?P<b>L)(?:Me?t)?ft?(?P<a>L)e?t?", "|", "&|"),
    ("needs", "(?P<b>L)er[io](?P<a>L)", "&|", "&|"),
    ("excludes", "t?(?P<a>L)e?X(?P<b>L)", "&|", "&|"),
    ("excludes", f"ft?(?P<a>L)e?t?,?z?(?:{_NOT}(?=L)|(?=L{_NOT}))(?P<b>L){_NOT}?", "|", "|"),
    ("excludes", f"{_NOT}(?P<a>L)g?[fw]t?(?P<b>L)e?t?", "|", "|"),
    ("excludes", f"(?P<a>L){_NOT}g?[fw]t?(?P<b>L)e?t?", "&|", "|"),
    ("excludes", "(?P<a>L)e?Y", "&", ""),
    ("excludes", "[Mc]?![th]?(?:B(?=L$)|(?=Lg))(?P<pair>L)g?", "&", ""),
    ("excludes", "(?P<pair>L)[Mc]?!(?:Be?t|e?t?g|B)", "&", ""),
    ("excludes", "t?(?P<pair>L),+!B", "", ""),
    ("together", "(?P<a>L)M?e?t?g", "&", ""),
    ("must", "(?:M[th]?|t|R)B?(?P<a>L)", "&", ""),
    ("must", "B?(?P<a>L)(?:MB?e?t|B?Me?t|eB?q|q)", "&", ""),
    ("never", "(?:M?xB?)(?P<a>L)", "&", ""),
    ("never", "(?:[Mc]?!t?|t?0)(?P<a>L)", "|", ""),
    ("never", "(?P<a>L)(?:M?e?x)", "&", ""),
    ("never", "(?P<a>L)(?:[Mc]?!e?t|e!c)", "", ""),
)
_SET = "n?K+n?K*"
_SETS = {
    "must": f"M?[th][ap]o?{_SET}|[ap]o?{_SET}M?e?t|(?=.*[apn])[ap]?o?{_SET}eq",
    "never": f"(?:t?0|M?x[apy]?o?|[Mc]?!ty?)t?{_SET}|0{_SET}[Mc]?e?t|0n?[Mc]?[eh]K+"
    f"|[apy]?o?{_SET}(?:M?ex|e!c)|y?{_SET}[Mc]?!e?t",
    "only": "(?:t?Ot?)n?Kn?(?:[Mc]?e?t)?|[ap]t?nM[eh]K",
}


class _Phrase(NamedTuple):
    """The value of a K token."""

    tests: tuple[Condition, ...]
    joiner: str = ""
    """What stood between the last two of several groups."""
    adjective: bool = False
    """It has no preposition, as in "IT projects"."""


class UnclearRuleError(InputError):
    """A typed rule cannot be accepted as it stands. `understood` is a start for the form."""

    def __init__(self, message: str, understood: Rule | None = None) -> None:
        super().__init__(message)
        self.understood = understood


def split_rules(text: str, lexicon: Lexicon) -> Iterator[str]:
    """Pasted rules, one by one: each line, without its bullet, and what semicolons part."""
    for line in filter(None, (" ".join(line.split()) for line in text.splitlines())):
        parts = [part.strip() for part in _BULLET.sub("", line).split(";") if part.strip()]
        if parts != [line]:
            with suppress(InputError):  # the signs may belong to a name
                read_rule(line, lexicon)
                parts = [line]
        yield from parts


def read_rule(text: str, lexicon: Lexicon) -> Rule:
    """The one rule that a sentence can mean, checked against the table."""
    text = " ".join(text.split())
    if len(text) > _LONGEST:
        raise UnclearRuleError(f"it has over {_LONGEST:,} characters")
    meanings: dict[Rule, str] = {}
    failures: list[UnclearRuleError] = []
    ways = readings(text, lexicon)
    for tokens in ways:
        reader = _Reader([token for token in tokens if token.symbol != "?"], lexicon)
        try:
            rule = reader.rule()
            if not reader.doubt or rule not in meanings:
                meanings[rule] = reader.doubt
        except InputError as error:
            failures.append(UnclearRuleError(str(error), reader.understood))
    failures.sort(key=lambda failure: str(failure) == _NOT_A_RULE)
    understood = next(iter(meanings)) if meanings else failures[0].understood
    if unknown := re.search(r"\?+", "".join(token.symbol for token in ways[0])):
        words = " ".join(token.text for token in ways[0][unknown.start() : unknown.end()])
        hint = f"; the nearest name is {shown(n)}" if (n := likely_name(words, lexicon)) else ""
        message = f"{shown(words)} is no column, group or item, and no word of a rule{hint}"
        raise UnclearRuleError(message, understood)
    if not meanings:
        raise failures[0]
    # A rule's own sentence leaves no doubt.
    if len(own := [rule for rule in meanings if text in _spellings(rule, lexicon)]) == 1:
        return own[0]
    (rule, doubt), *rivals = meanings.items()
    if rivals:
        first, second = (r.sentence(lexicon.noun, quoted=True) for r in (rule, rivals[0][0]))
        raise UnclearRuleError(f"it could mean: {first}; or: {second}", rule)
    if doubt:
        raise UnclearRuleError(f"{doubt}; did you mean “{rule.sentence(lexicon.noun)}”?", rule)
    return rule


def write_rule(rule: Rule, lexicon: Lexicon) -> str:
    """The plainest sentence that `read_rule` reads back as this rule."""
    spellings = _spellings(rule, lexicon)
    for text in spellings:
        with suppress(InputError):
            if read_rule(text, lexicon) == rule:
                return text
    return spellings[0]


def _spellings(rule: Rule, lexicon: Lexicon) -> list[str]:
    styles = ((False, False), (False, True), (True, False), (True, True))
    return [rule.sentence(lexicon.noun, quoted=quoted, bare=bare) for quoted, bare in styles]


class _Reader:
    """One reading of a sentence on its way from tokens to a rule."""

    def __init__(self, tokens: list[RuleToken], lexicon: Lexicon) -> None:
        self.tokens, self.lexicon = tokens, lexicon
        self.doubt = ""
        """Why the rule may not be what was meant."""
        self.understood: Rule | None = None

    @property
    def symbols(self) -> str:
        return "".join(token.symbol for token in self.tokens)

    def rule(self) -> Rule:
        for token in self.tokens:
            if isinstance(token.value, InputError):
                raise token.value
        self._join_phrases()
        self.understood = self._link() or self._set() or self._limit()
        return self.lexicon.checked(self.understood)

    def _all(self, symbols: str) -> list[RuleToken]:
        return [token for token in self.tokens if token.symbol in symbols]

    def _has(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.symbols))

    def _says(self, symbols: str, pattern: str) -> bool:
        return any(re.search(pattern, token.text, re.IGNORECASE) for token in self._all(symbols))

    def _join(self, pattern: str, symbol: str, value: Callable[[list[RuleToken]], object]) -> None:
        """Make one token of each match, or of its group if it has one, that `value` accepts."""
        for found in reversed(list(re.finditer(pattern, self.symbols))):
            span = slice(*found.span(found.lastindex or 0))
            if (joined := value(self.tokens[span])) is not None:
                text = " ".join(token.text for token in self.tokens[span])
                self.tokens[span] = [RuleToken(symbol, text, joined)]

    def _join_phrases(self) -> None:
        marked = self.lexicon.is_marked
        self._join("NU", "N", _with_unit)
        self._join("I(?:,I)*(?:,?&I)+|I(?:,I)*(?:,?[|]I)+|I(?:,I)*", "L", _listed)
        self._join("V(?:(?:,V)*,?[|&]V)?", "H", _groups)
        self._join("H(?:[|]H)+", "H", _groups)
        self._join("[GC][e=]?o?H", "J", _titled)
        self._join("(?<![pn0y])[GC]e!H", "J", _titled)
        self._join("H[GC]", "J", _titled)
        self._join("H", "J", lambda tokens: _untitled(tokens[0].value))
        self._join(
            "C(?=n)|(?<=[ne])C$|(?<=e!)C$",
            "J",
            lambda t: (Condition(t[0].value, "is", ("yes",)), "") if marked(t[0].value) else None,
        )
        self._join("(?:u|(?<=n)(?:we)?!)?(?:(?:we?)?i|w[he]?|o(?=J$|J[^nC$]))?J", "K", self._member)
        comparison = "(?:[C$]e?o?(?:[<>=lm]o?N|N[<>]?|bN&N)|[<>=lm]N[io]?C)"
        self._join(f"(?:(?<=K)&|(?<=N)&)?w[he]?{comparison}|(?<=n)iCN", "K", self._compared)
        if self._says("$", "costing"):
            self._join(f"(?<=[nK])(?=[$]){comparison}", "K", self._compared)
        self._join("N[ot]*K?nK?([Mc]?[he]?" + comparison + ")", "K", self._compared)
        self._join("[io]?[py]t?[GC](?!n)", "P", self._per)
        self._join("^aG(?=[MR])", "P", self._per)
        self._join("[io]?[py]t?n", "Q", lambda tokens: ())

    def _member(self, tokens: list[RuleToken]) -> object:
        test, joiner = tokens[-1].value
        if any(token.symbol in "u!" for token in tokens):
            return _Phrase((_opposite(test),))
        return _Phrase((test,), joiner, adjective=len(tokens) == 1)

    def _compared(self, tokens: list[RuleToken]) -> object:
        column = self._column(tokens)
        figures = [token.value for token in tokens if token.symbol == "N"]
        relations = [_RELATIONS[token.symbol] for token in tokens if token.symbol in _RELATIONS]
        if len(figures) == 2:
            figures, relations = list(self._pair(*figures)), ["at least", "at most"]
        relations = relations or ["exactly"]
        pairs = zip(relations, figures, strict=True)
        return _Phrase(tuple(self._test(column, *pair) for pair in pairs))

    def _test(self, column: str, relation: Relation, figure: TypedFigure) -> Condition:
        value, unit = self.lexicon.measured(figure, column)
        return Condition(column, relation, figure=value, unit=unit)

    def _per(self, tokens: list[RuleToken]) -> object:
        *words, column = tokens
        # "Benefit per Cost" is a ratio, and "per Project" is about each item.
        each = any(re.search("each|every", word.text, re.IGNORECASE) for word in words)
        if column.value not in self.lexicon.group_titles and not (each and column.symbol == "C"):
            return None
        return column.value, any(word.symbol == "y" for word in words)

    def _column(self, tokens: list[RuleToken]) -> str:
        """The column that some words name, or that their "spend" or their unit stands for."""
        if named := {token.value for token in tokens if token.symbol == "C"}:
            if len(named) > 1:
                raise InputError(_NOT_A_RULE)
            return str(named.pop())
        lexicon = self.lexicon
        if any(token.symbol == "$" for token in tokens):
            if not lexicon.spending_title:
                raise InputError("say which column holds what is spent")
            return lexicon.spending_title
        for unit in {token.value.unit for token in tokens if token.symbol == "N"} - {"", "%"}:
            if column := lexicon.title_in(unit):
                others = set(lexicon.money_titles) - {column}
                if others and column == lexicon.spending_title and self._has("[>=b]|[!0].*l"):
                    self.doubt = "it does not name the column, and several hold money"
                return column
            raise InputError(f"say which column the figure in {unit} is of")
        return ""

    def _pair(self, first: TypedFigure, second: TypedFigure) -> tuple[TypedFigure, TypedFigure]:
        """In "20 to 40%" the unit is both figures'. In "5 to 900k" the k may be."""
        if second.suffix and not first.suffix and 0 < 1000 * first.value <= second.value:
            self.doubt = f"the {second.suffix} may belong to both figures"
        if second.unit == "%" and not first.unit:
            first = first._replace(value=exact(Fraction(first.value, 100)), unit="%")
        return first, second

    def _link(self) -> Rule | None:
        for kind, pattern, *joiners in _LINKS if "L" in self.symbols else ():
            if not (found := re.fullmatch(pattern, self.symbols)):
                continue
            places = [found.start(g) for g in ("a", "pair", "b") if g in found.groupdict()]
            lists = [self.tokens[place].value for place in places]
            for (_, joiner), allowed in zip(lists, joiners, strict=False):
                if joiner not in allowed:
                    self.doubt = "it is not clear whether it is about each item or all of them"
            items, (others, joiner) = lists[0][0], lists[1] if lists[1:] else ((), "")
            if "pair" in found.groupdict() and len(items) > 2:
                self.doubt = "it may forbid any two of them, or only all of them"
            if kind == "excludes" and not others and len(items) == 2:
                items, others = items[:1], items[1:]
            kind = "needs one" if kind == "needs" and joiner == "|" else kind
            return Rule(kind, items=items, others=others)
        return None

    def _set(self) -> Rule | None:
        symbols = self.symbols.replace("Q", "pn")
        for kind, pattern in _SETS.items():
            if re.fullmatch(pattern, symbols):
                where = self._where()
                if kind == "only":
                    where = (_opposite(*where),)
                return Rule("must" if kind == "must" else "never", where=where)
        return None

    def _where(self) -> tuple[Condition, ...]:
        where = tuple(test for token in self._all("K") for test in token.value.tests)
        named = [test.column for test in where if test.relation == "is"]
        if len(set(named)) < len(named):
            raise InputError(_NOT_A_RULE)
        return where

    def _limit(self) -> Rule:
        self._join("^0t?[GC](?=[^n])", "Z", self._per)
        if "Z" in self.symbols:  # "no Team has more than" is "each Team has not more than"
            self.tokens[:1] = [self.tokens[0]._replace(symbol="P"), RuleToken("!", "no")]
        groups, lists = self._all("P"), self._all("L")
        self.understood = rule = Rule(
            "count",
            per=groups[0].value[0] if groups else "",
            where=self._where(),
            items=lists[0].value[0] if lists else (),
        )
        column = self._column(self.tokens)
        kind: RuleKind = "total" if column else "count"
        kind = "average" if self._has("A") else "share" if self._has("S") else kind
        self.understood = rule = replace(rule, kind=kind, column=column)
        if column and not self._has("[TAS]") and self._has("Q|^[0ap]t?K?n|^0[lm]|^anM"):
            return self._limit_on_each_item(rule)
        lower, upper = self._ends(rule)
        self.understood = rule = self.lexicon.with_ends(rule, lower, upper)
        if self._has("^[tc]?<N(?:o?Q|op|poL)(?:ce?t)?$|^<NoLce?t$") and not column:
            return replace(rule, kind="copies")
        accounted = "[C$TAS#ntMcehioaKPLN<>=lmbO!]"
        rest = re.sub("(?<=N)[-&,](?=[<>]?o?N)|^w|(?<=P!)w|,(?=[<>=PK])", "", self.symbols)
        rest = rest.replace("Q", "", kind == "average").replace("R", "", not lists)
        if not re.fullmatch(f"{accounted}+", rest) or groups[1:] or lists[1:]:
            raise InputError(_NOT_A_RULE)
        if self._has("A.*S|S.*A|#.*[C$]|[C$].*#|!K|C.*C") or (self._has("a") and self._has("!")):
            raise InputError(_NOT_A_RULE)
        if rule.kind == "count" and rule.items and not self._has("Nn?[oi]L"):
            raise InputError(_NOT_A_RULE)
        self.doubt = self.doubt or next(self._doubts(rule, self._all("N")[-1].value), "")
        return rule

    def _ends(self, rule: Rule) -> tuple[TypedFigure | None, TypedFigure | None]:
        figures = [token.value for token in self._all("N")]
        signs = "".join(dict.fromkeys(token.symbol for token in self._all("<>=lmb")))
        negated = self.symbols.count("!")
        if len(figures) == 2 and not negated:
            if signs in ("b", "") and self._has("bN[-&]N|N-N"):
                return self._pair(*figures)
            if signs in ("><", "<>") and self._has("[<>]o?N[&,][<>]o?N"):
                first, second = figures if signs == "><" else figures[::-1]
                return self._pair(first, second)
        if len(figures) != 1 or signs[1:] or signs == "b" or negated > 1:
            raise InputError(_NOT_A_RULE)
        [figure] = figures
        if negated:
            if not self._has("!.*[lm]"):
                raise InputError(_NOT_A_RULE)
            signs = "<" if signs == "m" else ">"
        elif signs in ("l", "m"):
            signs = "<" if signs == "l" else ">"
            if rule.kind == "count" and not figure.unit:
                figure = figure._replace(value=figure.value + (1 if signs == ">" else -1))
            else:
                self.doubt = f"a limit allows {figure.text} itself"
        elif not signs:
            budget = self._says("$", "budget")
            signs = "<" if budget or self._has("O") else "="
            if not budget and (rule.column or not self._has("^M?tN|^[tc]?Ot?N")):
                self.doubt = "it does not say at most, at least or exactly"
        if self._has("O") and signs == ">":
            raise InputError(_NOT_A_RULE)
        return None if signs == "<" else figure, None if signs == ">" else figure

    def _limit_on_each_item(self, rule: Rule) -> Rule:
        """A rule such as "no item may cost more than 5" rules out those that do."""
        subject = "(?:Q|[0ap]t?K?n|0)K?[Mc]?!?[ehw]?"
        comparison = "(?:[C$]e?o?[<>lm]o?N|[<>lm]N[io]?[C$]?)"
        shapes = f"{subject}{comparison}|[<>]?[C$](?:Q[Me]*[<>lm]?N|[Me]*[<>lm]?NQ)|[$]?[<>]N[C$]?Q"
        signs, negations = self._all("<>lm"), len(self._all("!0"))
        if not re.fullmatch(shapes, self.symbols) or len(signs) != 1 or negations > 1:
            raise InputError(_NOT_A_RULE)
        test = self._test(rule.column, _RELATIONS[signs[0].symbol], self._all("N")[0].value)
        if self._has("!.*[<>]"):
            raise InputError(_NOT_A_RULE)
        return Rule("never", where=(*rule.where, test if negations else _opposite(test)))

    def _doubts(self, rule: Rule, figure: TypedFigure) -> Iterator[str]:
        """Each way in which a limit's wording is one that planners use for two different rules."""
        lexicon, has = self.lexicon, self._has
        if any(token.value.joiner == "&" for token in self._all("K")):
            yield "it may be about each of these groups or about all together"
        if rule.lower is not None and any(t.value[1] for t in self._all("P")) and not has("!"):
            yield "it may be about every group or about some group"
        if has("[$]") and rule.column != lexicon.spending_title and not has("[$].*NC|C[$]"):
            yield "it speaks of what is spent, and of another column"
        for test in rule.where:
            both_capped = rule.upper is not None and test.relation in ("at most", "below")
            if test.figure and (test.figure > lexicon.largest(test.column) or both_capped):
                yield f"the figure for {test.column} may be each item's or their total"
        before_items = has("NK?n" if any(t.value.adjective for t in self._all("K")) else "Nn")
        if rule.unit == "%" and rule.kind != "average":
            yield from self._doubts_of_share(rule, before_items)
        elif rule.kind == "count":
            vague = figure.suffix or figure.value > len(lexicon.table.rows) or not has("[tKP]")
            if vague and not has("[n#L]"):
                yield "it does not say what the figure is of"
            if has("a"):
                yield "it is not clear what 'all' adds"
        elif rule.kind == "total":
            if before_items:
                yield "the figure stands before the items, as if it counted them"
            if not has("T") and self._may_be_about_each_item(rule, figure):
                yield "it may be about each item or about their total"
        elif rule.per and has("[$]|(?:P.*N|N.*P).*A"):
            yield "it may be an average of the groups' totals, or one within each group"

    def _doubts_of_share(self, rule: Rule, before_items: bool) -> Iterator[str]:
        lexicon, has = self.lexicon, self._has
        of_group = self._says("KP", "^of ") and has("N.*[KP]")
        too_much = rule.per and (rule.lower or 0) * len(lexicon.groups(rule.per)) > 1
        chosen_from = before_items if rule.column else has("t.*N[<>]?oa?n[KP]|N[<>]?oa?n[KP].*t")
        if rule.column and lexicon.holds_percentages(rule.column):
            if has("No[aT]*C"):
                yield f"{rule.column} holds percentages itself"
        elif of_group or too_much or chosen_from or has("No[aT]*[KP]|NK[C$]"):
            yield "a share is of the whole plan, not of a group's own items"
        if self._says("$", "budget"):
            yield "a share is of what the plan spends, which may be less than the budget"
        if not rule.column and not has("[n#]"):
            yield "it does not say what the share is of"

    def _may_be_about_each_item(self, rule: Rule, figure: TypedFigure) -> bool:
        """As "Risk at most 4" may be, and "Risk at most 20" is not if no item comes near that."""
        lexicon, column = self.lexicon, rule.column
        is_spending = column == lexicon.spending_title
        if self._has("n.*[C$]|a|L[Mc]?e?h?[C$]" if is_spending else "[naL]"):
            return True
        extreme = self._says("<>", "max|min") and self._has("^[^N]*[<>]o?[C$]")
        adds_up = is_spending or lexicon.stated_unit(column) or lexicon.is_marked(column)
        as_a_limit = rule.per or self._says("<>=", "[<>=≤≥]")
        return figure.value <= lexicon.largest(column) and (extreme or not (adds_up or as_a_limit))


def _with_unit(tokens: list[RuleToken]) -> object:
    figure, unit = tokens[0].value, tokens[1].value
    text = f"{figure.text} {tokens[1].text}"
    return None if figure.unit or unit == "%" else figure._replace(unit=unit, text=text)


def _joiner(tokens: list[RuleToken]) -> str:
    """What joins the last two names. Commas alone mean "and"."""
    return tokens[-2].symbol.replace(",", "&") if tokens[1:] else ""


def _listed(tokens: list[RuleToken]) -> object:
    return tuple(token.value for token in tokens if token.symbol == "I"), _joiner(tokens)


def _groups(tokens: list[RuleToken]) -> object:
    """Several groups of one column."""
    pairs = [token.value for token in tokens if token.symbol == "V"]
    for test, joiner in (token.value for token in tokens if token.symbol == "H"):
        if joiner == "&":
            return None
        pairs += [(test.column, name) for name in test.groups]
    if len({title for title, _ in pairs}) > 1:
        return None
    return Condition(pairs[0][0], "is", tuple(name for _, name in pairs)), _joiner(tokens)


def _titled(tokens: list[RuleToken]) -> object:
    """Groups with their column's title beside them."""
    [title] = (token.value for token in tokens if token.symbol in "GC")
    [(test, joiner)] = (token.value for token in tokens if token.symbol == "H")
    if any(token.symbol == "!" for token in tokens):
        test = replace(test, relation="is not")
    return (test, joiner) if title == test.column else None


def _untitled(value: tuple[Condition, str]) -> object:
    """A yes or a no says nothing without its column."""
    return (
        None if any(key(name) in YES | NO and len(name) > 1 for name in value[0].groups) else value
    )


def _opposite(test: Condition, *more: Condition) -> Condition:
    if more or test.relation == "exactly":
        raise InputError("say which items are ruled out, as in 'no item with COLUMN above N'")
    return replace(test, relation=_OPPOSITES[test.relation])
