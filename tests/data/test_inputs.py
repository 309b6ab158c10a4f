import cointegra as ci
import numpy as np
import pandas as pd
import polars as pl
import pytest

WHOLE = np.round(1_000 * ci.generate_f_dgp1(90).to_numpy())
FRAME = pd.DataFrame(WHOLE, columns=list("abcd"))
DATES = pd.date_range("2000-01-01", periods=90, freq="MS")


def read_only(array):
    array.flags.writeable = False
    return array


FORMS = {
    "integers": WHOLE.astype(np.int32),
    "unsigned": WHOLE.astype(np.uint64),
    "float32": WHOLE.astype(np.float32),
    "big-endian": WHOLE.astype(">f8"),
    "Fortran order": np.asfortranarray(WHOLE),
    "strided": np.repeat(WHOLE[::-1], 2, axis=0)[::-2],
    "read-only": read_only(WHOLE.copy()),
    "masked": np.ma.array(WHOLE),
    "lists": WHOLE.tolist(),
    "dict": FRAME.to_dict("list"),
    "nullable": FRAME.astype({"a": "Int64", "b": "Float64", "c": "float64[pyarrow]", "d": object}),
    "date column": FRAME.assign(date=DATES),
    "Polars": pl.from_pandas(FRAME.assign(date=DATES.date)),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_container_gives_the_same_answers(form):
    def answers(data):
        y = np.sin(np.arange(90))
        return [
            ci.johansen(data, 2, inference="wild", n_boot=19).trace_stats["cv_90"].tolist(),
            ci.select_frequencies(data, 2).detail["stat"].tolist(),
            ci.coint_hatemi_j(y, data, inference="table", verbose=False)["ADF_min"],
        ]

    before = repr(FORMS[form])
    assert answers(FORMS[form]) == answers(WHOLE)
    assert repr(FORMS[form]) == before


def test_polars_names_and_dates_carry_through():
    result = ci.johansen(FORMS["Polars"], 2)
    assert (result.series_names, list(result.index)) == (list("abcd"), list(DATES[2:]))
    assert (
        "a on b"
        in ci.coint_gregory_hansen(
            FORMS["Polars"]["a"], FORMS["Polars"]["b"], inference="table"
        ).summary()
    )


@pytest.mark.parametrize(
    "data",
    [
        FRAME.astype("Int64").drop(FRAME.index[5]).reindex(FRAME.index),
        np.ma.masked_equal(WHOLE, WHOLE[5, 1]),
        pl.DataFrame({"a": [1, None, 3]}),
    ],
)
def test_every_kind_of_missing_value_is_refused(data):
    with pytest.raises(ci.InputError, match="is missing"):
        ci.johansen(data, 1)


def test_the_data_sets():
    danish, macro = ci.load_dataset("danish"), ci.load_dataset("US_Macro")
    assert (danish.shape, macro.shape) == ((55, 5), (203, 12))
    assert (danish.index[0], macro.index[-1]) == (
        pd.Timestamp("1974-01-01"),
        pd.Timestamp("2009-07-01"),
    )


def test_the_processes_have_their_stated_parameters():
    shocks = ci.generate_nf_dgp1(50_000).diff().dropna()
    assert list(shocks.std()) == pytest.approx([0.01, 0.01], rel=4 / np.sqrt(100_000))
    assert shocks.corr().iloc[0, 1] == pytest.approx(0.25, abs=4 / np.sqrt(50_000))

    fit = ci.johansen(ci.generate_f_dgp2(20_001), 1, "CNR", 2, rank=2)
    delta = np.array([(0.08, 0.06, -0.03, -0.06), (0, -0.08, 0.04, 0.04)]).T
    assert (np.abs(fit.delta - delta) < 4 * fit.delta_se).all()
    assert (np.abs(fit.gamma_const - [-4.6, -9.2]) < 4 * fit.gamma_const_se).all()

    u = np.linspace(0, 1, 20_001)
    shifts = {
        ci.generate_nf_dgp2: -0.05 * (u >= 0.4),
        ci.generate_nf_dgp3: -0.1 * (1 - np.exp(-10 * (u - 0.4) ** 2)),
        ci.generate_nf_dgp4: -0.2 * (1 - np.exp(-30 * (u - 0.8) ** 2)),
    }
    for generate, shift in shifts.items():
        x = generate(20_001).to_numpy()
        recovered = np.diff(x, axis=0) - np.outer(x[:-1] @ [1, -0.5] + shift[1:] - 2.3, [-0.2, 0.1])
        np.testing.assert_allclose(recovered, ci.generate_nf_dgp1(20_001).diff()[1:], atol=1e-12)


def test_the_synthetic_yields_share_one_trend():
    assert ci.johansen(ci.sample_jgb_data(1_000), 1, "CNR", 2, sig_level=0.01).selected_rank == 5
    assert ci.sample_jgb_data().shape == (108, 6)
    assert ci.sample_jgb_data().attrs["source"] == "synthetic"


def test_the_same_dates_in_different_units_are_one_index():
    dates = pd.date_range("2000", periods=80)
    y, x = np.random.default_rng(0).standard_normal((2, 80)).cumsum(axis=1)
    dependent = pd.Series(y, dates.as_unit("us"))
    found = ci.coint_engle_granger(dependent, pd.Series(x, dates.as_unit("ns")))
    assert found.statistics["ADF"] == ci.coint_engle_granger(y, x).statistics["ADF"]
    with pytest.raises(ci.InputError, match="share their index"):
        ci.coint_engle_granger(dependent, pd.Series(x, dates.as_unit("ns").shift(1)))
