"""The models of statsmodels and statsforecast as forecasters."""
