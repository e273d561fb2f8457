"""What happens inside a node: its stock, forecasts, orders and accounts."""
