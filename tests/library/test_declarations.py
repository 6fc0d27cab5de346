"""What derives from a declaration is true of the function: its help, defaults, types and names."""

import doctest
import inspect
import pickle
import pkgutil
import pydoc
import re
import shutil
import subprocess
import sys

import pytest

import xlmort
from tests.compatibility.test_defaults import CALLS, RESULTS, by_library, named, released, summary
from tests.shared import PROJECT
from xlmort.cells import registry
from xlmort.python.functions import by_name
from xlmort.wording import formula_name

PUBLIC = [getattr(xlmort, name) for name in xlmort.__all__]
FUNCTIONS = list(filter(inspect.isfunction, PUBLIC))
each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda each: each.__name__)


@each_function
def test_help_explains_every_argument_and_shows_its_default(function):
    text = pydoc.plain(pydoc.render_doc(function))
    assert not re.search(r"MORT_\w+[^.\w]", text.replace(f"{formula_name(function.__name__)}.", ""))
    for name, parameter in inspect.signature(function).parameters.items():
        assert re.search(rf"^ +{name}: (?!Default|From)\S+ \S+", text, re.MULTILINE), name
        if parameter.default is not parameter.empty:
            assert re.search(rf"\b{name}: [^=]* = {re.escape(repr(parameter.default))}", text), name
    assert pickle.loads(pickle.dumps(function)) is function


def test_describe_lists_the_keywords_that_a_function_takes():
    for name in xlmort.describe()["function"]:
        taken = inspect.signature(getattr(xlmort, name)).parameters
        assert xlmort.describe(name)["argument"].tolist() == list(taken)
    assert "show" not in xlmort.describe("MORT_PROJECT")["argument"].tolist()
    in_both = {each.name for each in registry.all_functions()} - {"MORT_VERSION", "MORT_WHY"}
    assert set(xlmort.describe()["formula"]) == in_both


def test_the_words_in_help_name_functions_and_options_that_exist():
    keys = {option.key for each in registry.all_functions() for option in each.options}
    for function in by_name().values():
        texts = [
            function.declared.docstring.summary,
            *(x.help for x in function.parameters.values()),
        ]
        for term in (part for text in texts for part in text.parts if not isinstance(part, str)):
            assert term.kind != "function" or term.name in xlmort.__all__, term
            assert term.kind != "setting" or term.name in keys, term


@pytest.mark.parametrize("label", [x for x in RESULTS if not x.endswith("refused")])
def test_the_defaults_that_help_shows_give_what_the_release_gave(label, monkeypatch):
    """Each keyword that the call leaves out is written out, from the signature."""
    case = CALLS[label]
    named(case, by_library)  # so that the calls among its arguments are made as they are

    def written_out(function):
        parameters = inspect.signature(function).parameters.values()
        defaults = {
            each.name: each.default for each in parameters if each.default is not each.empty
        }
        return lambda *arguments, **given: function(*arguments, **(defaults | given))

    for name in by_name():
        if formula_name(name) == case.formula:
            monkeypatch.setattr(xlmort, name, written_out(getattr(xlmort, name)))
    result = by_library.__wrapped__(case)
    monkeypatch.undo()
    assert summary(result) == released(label, "library")


def test_a_default_is_what_its_own_value_would_be_read_as():
    """A whole 0 in place of 0.0 would make arrays that cut off fractions."""
    for function in by_name().values():
        for each in function.parameters.values():
            if each.optional and each.default is not None:
                assert repr(each.kind.read(each.default)) == repr(each.default), each.name


def test_none_takes_the_default():
    rates = [["age", "q"], [60, 0.1], [61, 0.2], [62, 1.0]]
    optional = list(inspect.signature(xlmort.annuity).parameters)[3:]
    assert xlmort.annuity(rates, 60, 0, **dict.fromkeys(optional)) == pytest.approx(2.62)
    with pytest.raises(
        TypeError, match=r"annuity\(\) got an unexpected keyword argument 'frequncy'"
    ):
        xlmort.annuity(rates, 60, 0, frequncy=12)


@pytest.mark.parametrize("public", [*FUNCTIONS, xlmort.FittedModel], ids=lambda each: each.__name__)
def test_each_docstring_has_an_example_that_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parser, runner = doctest.DocTestParser(), doctest.DocTestRunner()
    result = runner.run(parser.get_doctest(public.__doc__, {"xlmort": xlmort}, "", None, 0))
    assert result.attempted
    assert not result.failed


def test_no_public_name_is_also_a_package():
    assert not {module.name for module in pkgutil.iter_modules(xlmort.__path__)} & {*xlmort.__all__}


def test_importing_loads_neither_pandas_nor_a_spreadsheet_library():
    code = "import sys, xlmort; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=PROJECT, text=True).split()
    heavy = {"pandas", "statsmodels", "xlwings", "xlsxwriter", "formualizer", "python_calamine"}
    assert not {*heavy, "pyopenvba", "xlmort.cells"} & set(loaded)


def test_the_manuals_new_function_needs_only_its_one_file(tmp_path):
    page = (PROJECT / "docs/architecture.md").read_text(encoding="utf-8")
    shutil.copytree(PROJECT / "xlmort", tmp_path / "xlmort")
    (tmp_path / "xlmort/library/quantiles.py").write_text(
        re.findall("```python\n(.*?)```", page, re.S)[0]
    )
    program = """
import xlmort, xlmort.excel
rates = [["age", "q"], [60, 0.3], [61, 0.4], [62, 1.0]]
print(xlmort.death_ages(rates, 60, counts=True).round().values.tolist())
print(xlmort.excel.call("MORT_DEATHAGES", rates, 60, None, "dead=25%"))
print(*(row[1] for row in xlmort.excel.call("MORT_HELP", "DEATHAGES") if row[0] == "option radix"))
try:
    xlmort.death_ages(rates, 60, radix=10)
except xlmort.XlmortError as problem:
    print(problem.what)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.splitlines() == [
        "[[0.0, 62.0, 420.0]]",
        "[['dead', 'age'], [0.25, 61]]",
        "With counts: the number alive at the start. From 1 to 100000. Default 1000.",
        "radix would have no effect with these arguments.",
    ]


PROGRAM = """import numpy as np
import pandas as pd
import xlmort

nation: pd.DataFrame = xlmort.simulated("experience")
fit: xlmort.Fit = xlmort.fit(nation, "M6", ages=(55, 89), clip=3, where={"sex": ["M", "F"]})
apci: xlmort.FittedModel = xlmort.fit(nation, "APCI", s_kappa=7, weights={2020: 0.0})
rates: xlmort.Rates = xlmort.close(xlmort.project(fit, 70, period=(1, 1, 0), jumpoff=None))
one: float = xlmort.annuity(rates, 65, 0.04, 2027, frequency="monthly", escalation="3%")
xlmort.annuity(rates, np.arange(60, 70), "4%", 2027, timing="arrears")
rows = [["age", "q"], [60, 0.1], [61, 1.0]]
xlmort.life_table(rows, np.int64(60))
xlmort.annuity(rates, 65, 0.04, frequncy=12)  # wrong
xlmort.annuity(rates, 65, 0.04, timing="late")  # wrong
xlmort.annuity(rates, 65, 0.04, defer=[5, 4])  # wrong
xlmort.tree(nation, ["age"], depth="deep")  # wrong
xlmort.project(fit, 50, show="improvement")  # wrong
text: str = xlmort.life_table(rates)  # wrong
xlmort.anuity(rates, 65, 0.04)  # wrong
"""


@pytest.mark.slow
def test_mypy_rejects_a_wrong_keyword_or_type_and_nothing_else(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", "--follow-imports=silent"]
    checked = subprocess.run(
        [*command, tmp_path / "program.py"], cwd=PROJECT, capture_output=True, text=True
    )
    rejected = {int(line) for line in re.findall(r"program\.py:(\d+): error", checked.stdout)}
    wrong = {n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}
    assert rejected == wrong, checked.stdout + checked.stderr
