from dataclasses import replace
from fractions import Fraction

from tests.runs.support import add_run
from tpa.examples.generate import generate
from tpa.formats.source import Source
from tpa.formats.tables.rules import Condition, Rule
from tpa.runs import Store, setups
from tpa.runs.setups import Setup


def files_kept(store):
    with store.database.read() as db:
        return db.execute("SELECT count(*) FROM uploads").fetchone()[0]


def test_a_run_keeps_the_state_that_made_it_however_much_follows():
    first = Setup([Source("plan.csv", b"a,b\n1,2\n")], ["a", "b"], {"max": ["a"]})
    with Store() as store:
        run = store.run(add_run(store))
        setups.save(store, first, store.problem(run.id))
        for seed in range(8):
            setups.save(store, replace(first, answers={"seed": seed}), generate("kp", 2, 5, seed))
        assert setups.load(store, first.id).answers == {"seed": 7}
        for number in range(55):
            setups.save(store, Setup([Source("other.csv", b"%d" % number)]), None)
    with Store() as store:
        reopened = setups.of_run(store, run)
        assert reopened.id != first.id and replace(reopened, id=first.id) == first
        assert len(setups.recent(store)) == 50 == files_kept(store) - 1
        setups.forget(store, [first.id])
        assert not setups.has_setup(store, run) and files_kept(store) == 50


def test_a_stored_rule_keeps_its_meaning():
    where = [{"column": "Team", "relation": "is not", "groups": ["IT"]}]
    stored = {"kind": "share", "column": "Cost", "lower": "0", "upper": "1/3", "unit": "%"}
    outside = (Condition("Team", "is not", ("IT",)),)
    rule = Rule("share", "Cost", 0, Fraction(1, 3), "%", where=outside)
    assert Rule.from_json(stored | {"where": where}) == rule
