import os
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import cointegra as ci
import numpy as np
import pandas as pd
import pytest
from cointegra.cli import main
from distributed import Client, LocalCluster
from platforms import KILL, needs_process_pool
from scipy import stats

JOB = {"models": [1, "CNR"], "dims": [1, 3], "n": [1, 2], "n_sims": 20_000}


def test_a_table_has_a_row_for_each_cell_statistic_and_level():
    table = ci.simulate_critical_values(**JOB)
    assert list(table) == [
        "model",
        "n",
        "p_minus_r",
        "statistic",
        "level",
        "value",
        "std_error",
        "n_sims",
    ]
    assert list(dict.fromkeys(zip(table["model"], table["n"]))) == [(1, 0), ("CNR", 1), ("CNR", 2)]
    assert len(table) == 3 * 2 * 2 * 3


@pytest.mark.parametrize("grid_size", [None, 200])
def test_the_tally_errs_far_less_than_the_simulation(grid_size):
    table = ci.simulate_critical_values(3, 4, n_sims=200_000, grid_size=grid_size)
    for row in table.itertuples():
        draws = ci.simulate_limit_distribution(
            4, 0, 3, 200_000, grid_size, 0, statistic=row.statistic
        )
        assert abs(row.value - np.quantile(draws, row.level)) < 0.2 * row.std_error


def test_the_standard_errors_are_those_of_a_known_law():
    table = ci.simulate_critical_values(2, 1, n_sims=1_000_000).query("statistic == 'trace'")
    level, exact = table["level"], stats.chi2.ppf(table["level"], 1)
    # The density rests on about 1,400 draws at the 99% point, so it has a 2.7% error.
    np.testing.assert_allclose(
        table["std_error"], np.sqrt(level * (1 - level) / 1e6) / stats.chi2.pdf(exact, 1), rtol=0.11
    )
    assert ((table["value"] - exact).abs() < 4 * table["std_error"]).all()


@pytest.mark.parametrize(
    "start",
    [
        lambda: ThreadPoolExecutor(3),
        pytest.param(
            lambda: ProcessPoolExecutor(2, get_context("spawn")), marks=needs_process_pool
        ),
    ],
)
def test_an_executor_gives_the_local_result(start):
    with start() as executor:
        pd.testing.assert_frame_equal(
            ci.simulate_critical_values(**JOB, executor=executor),
            ci.simulate_critical_values(**JOB),
            check_exact=True,
        )


@needs_process_pool
def test_dask_survives_the_loss_of_a_worker(tmp_path, capsys):
    job = JOB | {"n_sims": 1_000_000}
    settings = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(**settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor(1) as background,
    ):
        victim = next(iter(client.run(os.getpid).values()))
        running = background.submit(
            ci.simulate_critical_values, **job, executor=client, store=tmp_path
        )
        while not (list(tmp_path.glob("tallies/*")) or running.done()):
            client.run(os.getpid)
        os.kill(victim, KILL)
        assert len(list(tmp_path.glob("tallies/*"))) < 20
        pd.testing.assert_frame_equal(
            running.result(), ci.simulate_critical_values(**job), check_exact=True
        )

        command = ["simulate", "--dim", "2", "--runs", "5,000", "--format", "csv"]
        assert main([*command, "--scheduler", cluster.scheduler_address]) == 0
        remote = capsys.readouterr().out
    assert main(command) == 0
    assert capsys.readouterr().out == remote


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep_draws": True}, "needs a store"),
        ({"executor": 4}, "executor must be"),
        ({"levels": [95]}, "between 0 and 1"),
        ({"n_sims": 50}, "at least 100"),
        ({"dims": []}, "dims must hold"),
        ({"grid_size": 5}, "grid_size"),
    ],
)
def test_bad_jobs_are_refused(options, message):
    with pytest.raises(ci.InputError, match=message):
        ci.simulate_critical_values(**options)
