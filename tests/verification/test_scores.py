import numpy as np
import pytest
import xarray as xr

from blinova.verification import ensemble, scores
from blinova.verification.bootstrap import block_bootstrap
from blinova.verification.contingency import Contingency, contingency


def test_degtyarevs_scores_of_changes_from_the_start():
    start = np.array([550.0, 560, 540, 530])
    forecast, actual = start + np.array([1, 1, 2, -2]), start + np.array([2, -1, 3, -4])
    assert scores.rmse(forecast, actual) == pytest.approx(1.5811, abs=1e-4)
    assert scores.relative_error(forecast, actual, reference=start) == pytest.approx(0.6)
    assert scores.correlation(forecast, actual, reference=start) == pytest.approx(0.9129, abs=1e-4)
    assert scores.sign_agreement(forecast, actual, reference=start) == pytest.approx(0.5)
    assert scores.skill(forecast, actual, reference=start) == pytest.approx(1 - 10 / 30)
    assert scores.relative_error(start, actual, reference=start) == 1
    assert np.isnan(scores.correlation(start, actual, reference=start))


def test_repinskayas_scores_of_anomalies():
    forecast, observed = [2, 1, -1, -3, 1], [1, 2, 1, -2, -2]
    four = (scores.mae, scores.relative_error, scores.sign_agreement, scores.correlation)
    assert [score(forecast, observed) for score in four] == pytest.approx([1.6, 1, 0.2, 0.467707], abs=1e-6)
    assert [score(observed, observed) for score in four] == pytest.approx([0, 0, 1, 1])


def test_sign_agreement_of_gaussian_anomalies_follows_the_arcsine_law():
    pairs = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.5], [0.5, 1]], 10_000)
    assert scores.sign_agreement(*pairs.T) == pytest.approx(1 / 3, abs=0.03)


def test_a_point_missing_in_any_field_counts_in_none():
    forecast = np.ma.masked_array([1.0, 50, 3, 70, 9], mask=[0, 1, 0, 0, 0])
    observed, reference = [0, 0, 0, 0, np.inf], [2, 2, 6, np.nan, 0]
    assert scores.relative_error(forecast, observed, reference=reference) == 0.5
    assert np.isnan(scores.rmse([np.nan], [1.0]))


def test_correlation_is_undefined_for_a_constant_and_exact_for_a_faint_pattern():
    pattern, weights = np.sin(np.arange(77.0)), np.arange(77.0) % 5
    assert np.isnan(scores.correlation(np.full(77, 5500.1), pattern, weights=weights))
    assert scores.correlation(1e5 + 1e-4 * pattern, pattern, weights=weights) == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("score", [scores.bias, scores.rmse, scores.correlation, scores.skill, scores.sign_agreement])
def test_scores_along_an_axis_are_those_of_each_row(score):
    forecast, observed, weights = np.random.default_rng(1).normal(size=(3, 4, 9))
    forecast[1, 2], weights = np.nan, np.abs(weights[0])
    expected = [score(*rows, weights=weights) for rows in zip(forecast, observed, strict=True)]
    assert score(forecast, observed, weights=weights, axis=-1) == pytest.approx(expected)
    assert score(forecast.T, observed.T, weights=weights[:, None], axis=0) == pytest.approx(expected)


def test_s1_sees_gradients_alone():
    observed = np.array([[0.0, 1, 3], [2, 2, 2]])
    assert scores.s1(observed + 7, observed) == 0
    assert scores.s1(-observed, observed) == pytest.approx(200)
    assert scores.s1(observed / 4, observed) == pytest.approx(75)
    forecast = np.array([[0.0, 1, 5], [2, 2, 2]])
    assert scores.s1(forecast, observed) == pytest.approx(100 * (2 + 2) / (5 + 6))
    assert scores.s1(forecast, observed, cyclic=True) == pytest.approx(100 * (4 + 2) / (10 + 6))
    forecast[0, 2] = np.nan
    assert scores.s1(forecast, observed) == 0


TABLE_1 = [
    ((138, 123, 282, 188), (0.8913, 0.6667, 0.7405, 0.4943, 0.4810, 0.4868, 0.5580)),
    ((186, 153, 234, 178), (0.8226, 0.7607, 0.7881, 0.5003, 0.5762, 0.5760, 0.5833)),
    ((130, 103, 150, 127), (0.7923, 0.8467, 0.8214, 0.5036, 0.6429, 0.6403, 0.6390)),
    ((165, 151, 255, 189), (0.9152, 0.7412, 0.8095, 0.4964, 0.6190, 0.6217, 0.6563)),
]


def test_table_1_of_lushev_and_matveev():
    pooled = Contingency(0, 0, 0, 0)
    for (cloudy, hits, clear, negatives), expected in TABLE_1:
        counts = [hits, cloudy - hits, clear - negatives, negatives]
        table = contingency(np.repeat([1, 0, 1, 0], counts), np.repeat([1, 1, 0, 0], counts))
        assert list(table.scores().values()) == pytest.approx(expected, abs=1e-4)
        pooled += table
    assert list(pooled.scores().values()) == pytest.approx(
        [0.8562, 0.7405, 0.7870, 0.5001, 0.5740, 0.5739, 0.5967], abs=1e-4
    )


def test_an_event_that_never_happens_has_no_hit_rate():
    found = contingency([0, 0, np.nan], [0, 0, 1]).scores()
    assert found["accuracy"] == 1
    assert np.isnan([found["hit_rate"], found["bagrov"], found["obukhov"]]).all()


def test_agreement_with_the_scores_package():
    peer = pytest.importorskip("scores")
    random = np.random.default_rng(2)
    members = xr.DataArray(random.normal(size=(6, 5, 8)), dims=("member", "lat", "lon"))
    observed = members.mean("member") + random.normal(size=(5, 8))
    observed[1, 2] = np.nan
    forecast, weights = members[0], xr.DataArray(random.uniform(size=(5, 8)), dims=("lat", "lon"))
    for ours, name in [(scores.bias, "additive_bias"), (scores.mae, "mae"), (scores.rmse, "rmse")]:
        theirs = getattr(peer.continuous, name)(forecast, observed, weights=weights)
        assert ours(forecast, observed, weights=weights) == pytest.approx(float(theirs), rel=1e-12)
    assert scores.correlation(forecast, observed) == pytest.approx(
        float(peer.continuous.correlation.pearsonr(forecast, observed)), rel=1e-12
    )
    mean = float(observed.mean())
    assert scores.skill(forecast, observed, reference=mean) == pytest.approx(
        float(peer.continuous.nse(forecast.where(observed.notnull()), observed))
    )
    for method in ("ecdf", "fair"):
        theirs = peer.probability.crps_for_ensemble(members, observed, "member", method=method, weights=weights)
        assert ensemble.crps(members, observed, weights=weights, fair=method == "fair") == pytest.approx(float(theirs))
    assert ensemble.rank_histogram(members.round(), observed.round()) == pytest.approx(
        peer.probability.rank_histogram(members.round(), observed.round(), "member").values
    )
    said, seen = 1.0 * (forecast > 0), (observed > 0).where(observed.notnull())
    table, found = peer.categorical.BinaryContingencyManager(said, seen), contingency(said, seen).scores()
    assert found["bagrov"] == pytest.approx(float(table.heidke_skill_score()))
    assert found["obukhov"] == pytest.approx(float(table.peirce_skill_score()))


def test_a_reliable_ensemble_has_flat_ranks_unit_spread_and_the_gaussian_crps():
    observed, *members = np.random.default_rng(3).normal(size=(5, 40_000))
    assert ensemble.rank_histogram(members, observed) == pytest.approx([0.2] * 5, abs=0.01)
    assert ensemble.spread(members, observed) == pytest.approx(1, abs=0.01)
    assert ensemble.crps(members, observed, fair=True) == pytest.approx(np.pi**-0.5, abs=0.01)
    assert ensemble.crps(members[:1], observed) == pytest.approx(scores.mae(members[0], observed))


def test_the_bootstrap_interval_covers_the_mean_of_correlated_scores():
    from scipy.signal import lfilter

    seasons = lfilter([1], [1, -0.5], np.random.default_rng(4).normal(size=(300, 80)))[:, 20:]
    blocks, singles = (np.array([block_bootstrap(each, block=block) for each in seasons]) for block in (None, 1))
    assert 0.90 <= np.mean(blocks.prod(1) < 0) <= 0.98
    assert np.mean(singles.prod(1) < 0) < 0.82


def test_the_bootstrap_of_too_few_or_equal_values():
    assert np.isnan(block_bootstrap([1.0, np.nan])).all()
    assert block_bootstrap([2.0] * 5) == pytest.approx((2, 2))
    assert block_bootstrap([1.0, 3.0]) == pytest.approx(
        (2 - 12.7, 2 + 12.7), abs=0.5
    )  # Student's interval for two values
