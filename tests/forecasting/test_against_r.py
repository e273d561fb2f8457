"""Automatic ARIMA beside R's `auto.arima`, on the series in tests/reference."""

import pytest

from benchmarks.accuracy import agreement_with_r


def test_synthetic_series_get_rs_models():
    agreement = agreement_with_r("synthetic")
    assert agreement.series == 200
    assert agreement.same_differencing >= 0.95
    assert agreement.aicc_within_2 >= 0.90
    assert agreement.rmse_ratio <= 1.02
    assert agreement.median_aicc_gap_for_same_model == pytest.approx(0, abs=0.01)


def test_m3_series_are_forecast_as_well_as_by_r():
    agreement = agreement_with_r("m3")
    assert agreement.series == 204
    assert agreement.rmse_ratio <= 1.03
