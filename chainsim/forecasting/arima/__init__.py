"""Seasonal ARIMA: differencing tests, estimation, order selection and rolling forecasts."""
