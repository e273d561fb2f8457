"""The blend: smoothed levels times profiles, weighted by their errors, pooled over items."""
