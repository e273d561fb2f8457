"""Safety stock from a quantile regression of forecast errors, pooled over items."""
