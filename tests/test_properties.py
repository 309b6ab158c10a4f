"""Every method, crossed with every option that it takes."""

import functools
import inspect
import itertools
import json
import re
from collections import defaultdict

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from methods_and_options import ALIASES, DRAWS, METHODS, NOT_METHODS, Sample
from numpy.testing import assert_allclose

pytestmark = [
    pytest.mark.usefixtures("shared_laws"),
    pytest.mark.filterwarnings("ignore::UserWarning"),
]

PLAIN, MOVED = Sample(), Sample(moved=True)
CASES = [(name, option) for name, method in METHODS.items() for option in (None, *method.options)]
# The entries of a result that have no unit.
UNITLESS = re.compile(
    r".*(p_value|_stat$|trace|max_eig|durbin_watson|critical_value|TB|_min$|half_life|band$).*"
    r"|.*/(stat|eigenvalue|order|lags|k|value|adjustment)|/(long_run|coefficients)/[tz]"
)
PAIRS_TRIED = 5
ONLY_DRAWS = ("seed", "n_boot", "n_sims", "sig_level", "fdr", "level")


def keyword(option):
    """An option with several values in the table is listed as "name=value"."""
    return option.partition("=")[0]


def keywords(method, options, without=None):
    """`without` is left at its usual value, but keeps what it needs beside it."""
    chosen = dict(method.usual)
    for option in options:
        chosen |= method.option(option).beside
    return chosen | {keyword(o): method.option(o).value for o in options if o != without}


def resolved(value, sample):
    return value(sample) if callable(value) else value


def call(method, sample, chosen):
    arguments = method.arguments(sample)
    if "unit" in chosen or "time" in chosen:
        arguments = (arguments[0].reset_index(), *arguments[1:])
        chosen = chosen | {"unit": "unit", "time": "date"}
    given = {name: resolved(value, sample) for name, value in chosen.items()}
    result = method.function(*arguments, **given)
    if isinstance(result, pd.Series | pd.DataFrame):
        return {"order": result.to_numpy().tolist()}
    # Some tables show a rejection only by a star.
    stars = {"stars": result.summary().count("*")} if "sig_level" in chosen else {}
    return result.to_dict() | stars


def numbers(content, name="", found=None):
    """The numbers and truth values of a result, under the name of the entry that holds them."""
    found = defaultdict(list) if found is None else found
    if isinstance(content, dict):
        # At other dates the dummies belong to other seasons.
        if any(value.startswith("season") for value in content.values() if type(value) is str):
            return dict(found)
        for key, value in content.items():
            numbers(value, f"{name}/{key}", found)
    elif isinstance(content, list):
        for value in content:
            numbers(value, name, found)
    elif isinstance(content, int | float):
        found[name].append(float(content))
    return dict(found)


@functools.cache
def _outcome(name, options, without, sample):
    method = METHODS[name]
    return numbers(call(method, sample, keywords(method, options, without)))


def outcome(name, options, without=None, sample=PLAIN):
    if options == (without,) and not METHODS[name].option(without).beside:
        options, without = (), None
    return _outcome(name, options, without, sample)


def differs(first, second, option):
    """An option that is merely echoed in the result has changed nothing."""
    names = (first.keys() | second.keys()) - {f"/{keyword(option)}"}
    return any(
        len(a := first.get(name, [])) != len(b := second.get(name, []))
        or not np.allclose(a, b, rtol=1e-9, atol=0)
        for name in names
    )


def assert_same(found, expected, rtol):
    assert expected
    assert found.keys() == expected.keys()
    for name, values in expected.items():
        assert_allclose(found[name], values, rtol=rtol, atol=rtol / 100, err_msg=name)


def unitless(found):
    return {name: sorted(values) for name, values in found.items() if UNITLESS.fullmatch(name)}


def listed(option):
    return () if option is None else (option,)


def test_the_table_has_every_public_method():
    crossed = {method.function for method in METHODS.values()}
    public = [name for name in ci.__all__ if inspect.isfunction(getattr(ci, name))]
    left = [name for name in public if getattr(ci, name) not in crossed]
    assert [name for name in left if not NOT_METHODS.fullmatch(name) and name not in ALIASES] == []


@pytest.mark.parametrize("name", METHODS)
def test_the_table_has_every_option(name):
    method = METHODS[name]
    aliases = [getattr(ci, alias) for alias, same in ALIASES.items() if same == name]
    optional = {
        parameter.name
        for function in (method.function, *method.forwards_to, *aliases)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.default is not parameter.empty
    }
    assert optional - set(map(keyword, method.options)) == set()


@pytest.mark.parametrize(
    ("name", "option"), [(n, o) for n, o in CASES if o and METHODS[n].option(o).matters is not None]
)
def test_an_option_changes_the_result(name, option):
    changed = differs(outcome(name, (option,)), outcome(name, (option,), option), option)
    assert changed == METHODS[name].option(option).matters


@pytest.mark.parametrize(
    ("name", "option"), [(n, o) for n, o in CASES if METHODS[n].has_statistics and o not in DRAWS]
)
def test_units_order_and_dates_leave_the_statistics_alone(name, option):
    found = outcome(name, listed(option), sample=MOVED)
    assert_same(unitless(found), unitless(outcome(name, listed(option))), 1e-5)


def flags(method, chosen, option):
    words = []
    for name, given in chosen.items():
        value, flag = resolved(given, PLAIN), "--" + name.replace("_", "-")
        if option and name == keyword(option) and method.option(option).words:
            words += method.option(option).words.split()
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [flag, *map(str, value if isinstance(value, list) else [value])]
    return words


def has_command(name, option):
    method = METHODS[name]
    return method.command and (option is None or method.option(option).words is not None)


@pytest.mark.parametrize(("name", "option"), [case for case in CASES if has_command(*case)])
def test_the_command_equals_the_call(name, option, cache, capsys):
    method, sample, path = METHODS[name], PLAIN, cache / "data.csv"
    (command, *words), chosen = method.command.split(), keywords(method, listed(option))
    tables = [part for part in method.arguments(sample) if hasattr(part, "to_csv")]
    data = pd.concat(tables, axis=1)
    (data.join(sample.exog) if "exog" in chosen else data).to_csv(path)
    status = main([command, str(path), *words, *flags(method, chosen, option), "--format", "json"])
    printed = capsys.readouterr()
    assert status == 0, printed.err
    expected = {
        key: values for key, values in outcome(name, listed(option)).items() if key != "/stars"
    }
    assert_same(numbers(json.loads(printed.out)), expected, 1e-7)


def clashes(method, first, second):
    """Whether one needs an option at another value than the other does."""
    own, other = (
        method.option(option).beside | {keyword(option): method.option(option).value}
        for option in (first, second)
    )
    return bool(own.keys() & other.keys())


def pairs(name):
    """Of the options that change the model or the test."""
    method = METHODS[name]
    options = [o for o in method.options if method.option(o).matters and o not in ONLY_DRAWS]
    return [pair for pair in itertools.combinations(options, 2) if not clashes(method, *pair)]


def some_pairs(name):
    every = pairs(name)
    return [every[i] for i in np.random.default_rng(0).permutation(len(every))[:PAIRS_TRIED]]


@pytest.mark.parametrize(
    ("name", "pair"),
    [(name, pair) for name in METHODS if METHODS[name].has_statistics for pair in some_pairs(name)],
    ids=lambda value: value if isinstance(value, str) else "+".join(value),
)
def test_two_options_work_together_or_one_is_refused_by_name(name, pair):
    try:
        found = outcome(name, pair)
    except ci.InputError as error:
        names = "|".join(keywords(METHODS[name], pair))
        assert re.search(rf"\b({names})\b", str(error))
    else:
        assert_same(unitless(outcome(name, pair, None, MOVED)), unitless(found), 1e-5)


SYSTEMS = [
    *({"model": model} for model in ci.MODELS.values()),
    {"model": "CNR", "n": 2, "period": 30},
    {"model": 1, "breaks": 60},
    {"model": 3, "breaks": 60, "seasons": 4},
    {"model": 2, "seasons": 4, "exog": True},
    {"model": 3, "weakly_exogenous": "z"},
    {"model": 1, "weakly_exogenous": "z", "exog": True, "rank": 2},
]


def vecm(options, sample):
    given = {"rank": 1, **options, "exog": sample.exog if "exog" in options else None}
    given |= {"normalize": ["y", "x"][: given["rank"]], "statistic": "combined", "n_boot": 19}
    return ci.johansen(sample["yxz"], 2, **given)


@pytest.mark.parametrize("options", SYSTEMS, ids=range(len(SYSTEMS)))
@pytest.mark.parametrize("reading", ["equilibrium_errors", "zscores"])
def test_a_part_of_the_rows_gets_the_spread_that_it_has_in_the_whole(options, reading):
    data, read = PLAIN["yxz"], getattr(vecm(options, PLAIN), reading)
    whole = read(data)
    assert_allclose(read(), whole.loc[read().index], atol=1e-9)
    for part in (data[70:], data[5::12], data[["z", "y", "x"]][30:31]):
        assert_allclose(read(part), whole.loc[part.index], atol=1e-9)


@pytest.mark.parametrize("options", SYSTEMS, ids=range(len(SYSTEMS)))
def test_a_fitted_system_follows_its_series_units_order_and_dates(options):
    def readings(sample):
        fit = vecm(options, sample)
        given = "z" * ("weakly_exogenous" in options) + "e" * ("exog" in options)
        path = fit.forecast(5, exog=sample.future(5, given) if given else None)
        assert path.mean.index.equals(sample.dates(105)[100:])
        names = sorted(path.mean.columns)
        units = [*map(sample.scale, names)]
        return [
            path.mean[names] / units,
            path.std_errors[names] / units,
            fit.zscores(),
            np.sort(fit.half_lives),
            fit.granger_causality("x", "y").stat,
        ]

    for found, expected in zip(readings(MOVED), readings(PLAIN)):
        assert_allclose(found, expected, rtol=1e-6, atol=1e-8)
