import itertools

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from xlmort.errors import XlmortError
from xlmort.risk.formula import parse_formula, parse_term, term_text

seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)


def terms(text):
    return [term_text(term) for term in parse_formula(text).terms]


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        # As R's terms() lists them.
        ("a*b", "a b a:b"),
        ("a:b + c", "c a:b"),
        ("a*b*c - a:b:c", "a b c a:b a:c b:c"),
        ("(a + b):c", "a:c b:c"),
        ("(a + b)*c - b", "a c a:c b:c"),
        ("a + b:a + a:b + a", "a a:b"),
        ("a:a", "a"),
        ("a*b:c", "a b:c a:b:c"),
        ("a - a + b", "b"),
        ("log(a) + I(a^2) + as.factor(b)", "log(a) I(a^2) factor(b)"),
    ],
)
def test_terms_expand_as_in_r(right, expected):
    assert terms(f"y ~ {right}") == expected.split()


def test_headers_may_hold_spaces_points_and_symbols():
    assert terms("Dx ~ Issue age + Smoker.Status + `income ($)` + 2nd life + région") == [
        "Issue age",
        "Smoker.Status",
        "`income ($)`",
        "2nd life",
        "région",
    ]


def test_the_intercept_and_offset():
    formula = parse_formula("y ~ a - 1 + offset(log(years))")
    assert (formula.intercept, formula.offset) == (False, "years")
    assert not parse_formula("y ~ 0 + a").intercept
    assert parse_formula("y ~ 1").terms == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age + sex", "no ~"),
        ("y ~", "nothing after '~'"),
        ("y ~ a +", "nothing after"),
        ("y ~ a ~ b", "'~' after 'a'"),
        ("y ~ (a", "where '\\)' should be"),
        ("y ~ y + a", "both sides"),
        ("y ~ 0", "neither a term"),
        ("y ~ a^2", "I\\(age\\^2\\)"),
        ("y ~ I(a^2.5)", "whole power"),
        ("y ~ band(a)", "rising order"),
        ("y ~ band(a, 60, 50)", "rising order"),
        ("y ~ band(a, 1e999)", "a number should be"),
        ("y ~ poly(a, 2)", "poly\\(\\) is not known"),
        ("y ~ .", "name of a column"),
        ("y ~ a + offset(e)", "offset\\(log"),
        ("y ~ " + "(" * 500 + "a" + ")" * 500, "nest"),
        ("y ~ " + "*".join(f"v{n}" for n in range(60)), "over the limit"),
        ("y ~ " + "a + " * 5_000 + "a", "characters in a formula"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_formula_is_refused_with_its_cause(text, message):
    with pytest.raises(XlmortError, match=message):
        parse_formula(text)


@pytest.mark.parametrize("wrapper", ["{}", "I({})", "log({})", "C({})", "band(a, {})", "{{{}}}"])
def test_python_in_a_formula_is_refused_and_never_run(wrapper, tmp_path):
    code = f"open('{tmp_path.as_posix()}/ran', 'w')"
    with pytest.raises(XlmortError):
        parse_formula("y ~ " + wrapper.format(code))
    assert not list(tmp_path.iterdir())


PIECES = [
    *'~+-*:()^,`" .01_\n\t²٣İß',
    *("a", "b", "A", "age x", "y", "1e5", "2.5", "1e", "e-", "`a-b`", "`1`", "` `", '"x y"', '`"`'),
    *("band(", "log(", "I(", "factor(", "c(", "offset(log(", "^2)", ", 50, 60)", " + ", "))"),
]
names = st.text('ab1e._ -:("É', min_size=1, max_size=4).map("`{}`".format) | st.sampled_from("abc")
cuts = st.lists(st.floats(allow_nan=False), min_size=1, max_size=3).map(sorted)
variables = st.one_of(
    names,
    st.builds("{}({})".format, st.sampled_from(["log", "factor"]), names),
    st.builds("I({}^{})".format, names, st.integers(0, 10)),
    st.builds(lambda name, at: f"band({name}, {', '.join(map(repr, at))})", names, cuts),
)


def expressions(leaves, operators):
    return st.recursive(
        leaves,
        lambda inner: st.tuples(inner, st.sampled_from(operators), inner),
        max_leaves=6,
    )


def written(tree):
    return tree if isinstance(tree, str) else f"({written(tree[0])} {tree[1]} {written(tree[2])})"


@seeded
@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from(PIECES), max_size=8).map("".join)
    | expressions(variables, "+-*:").map(written)
)
@example("band(`1`, 1.7976931348623151e+308)")
def test_any_text_is_refused_or_reads_back_as_it_is_shown(right):
    try:
        formula = parse_formula(f"y ~ {right}")
    except XlmortError:
        return
    again = parse_formula(str(formula))
    assert list(map(set, again.terms)) == list(map(set, formula.terms))
    assert (again.intercept, again.offset) == (formula.intercept, formula.offset)
    # A block stores terms as text, so prediction depends on this.
    for term in formula.terms:
        assert parse_term(term_text(term)) == term


def as_sets(tree):
    if isinstance(tree, str):
        return {frozenset(tree)}
    left, right = as_sets(tree[0]), as_sets(tree[2])
    crossed = {one | other for one, other in itertools.product(left, right)}
    return {"+": left | right, "-": left - right, ":": crossed, "*": left | right | crossed}[
        tree[1]
    ]


@seeded
@given(expressions(st.sampled_from("abcde"), "+-*:"))
def test_operators_follow_the_algebra_of_sets(tree):
    found = terms(f"y ~ {written(tree)}")
    assert len(found) == len(as_sets(tree))
    assert {frozenset(term.split(":")) for term in found} == as_sets(tree)
