import cointegra as ci
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure


@pytest.fixture(autouse=True)
def close_figures():
    with plt.rc_context():
        yield
    plt.close("all")


def test_every_figure_draws_awkward_names_and_leaves_the_style_alone(danish):
    before = dict(plt.rcParams)
    data = danish.set_axis([r"$\oops{$", "_hidden", "R&D_%", "<b>"], axis=1).to_period("Q")
    fit = ci.johansen(data, 2, "CNR", rank=2)
    figures = [
        ci.plot_series(data, title=r"$\bad$"),
        ci.plot_limit_density(2),
        ci.plot_recursive_rejection({name: ([50, 100], [0.1, 0.06]) for name in data}),
        fit.plot_eigenvalues(),
        fit.plot_long_run(),
        fit.plot_residual_diagnostics(),
        fit.plot_risk_premium(index=danish.index, titles=[r"$\bad$"]),
        ci.coint_hatemi_j(data.iloc[:, 0], data.iloc[:, 1], n_sims=19, verbose=False).plot(),
    ]
    for figure in figures:
        assert isinstance(figure, Figure)
        figure.draw_without_rendering()
    assert "_hidden" in [text.get_text() for text in figures[2].legends[0].get_texts()]
    assert dict(plt.rcParams) == before
    ci.set_paper_style()
    assert plt.rcParams["font.family"] == ["serif"] != before["font.family"]


def test_the_risk_premium_and_its_smooth_part_on_a_date_axis():
    data = ci.sample_jgb_data()
    fit = ci.johansen(data, 1, "CNR", 2, rank=5)
    premium, smooth = fit.plot_risk_premium().axes[0].lines
    np.testing.assert_allclose(
        premium.get_ydata(), -data[:-1] @ fit.beta[:, 0] - fit.gamma_const[0, 0], atol=1e-12
    )
    np.testing.assert_allclose(
        smooth.get_ydata(), ci.fourier_basis(107, 2) @ fit.delta[:, 0], atol=1e-12
    )
    np.testing.assert_array_equal(premium.get_xdata(), data.index[1:])


@pytest.mark.parametrize("plot", [ci.plot_long_run, ci.plot_risk_premium])
def test_rank_zero_has_no_relation_to_plot(danish, plot):
    with pytest.raises(ci.InputError, match="needs rank 1 or more"):
        plot(ci.johansen(danish, 2, rank=0))
