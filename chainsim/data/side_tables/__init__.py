"""The tables beside a sales file: items and their stock, past deliveries, and stock-outs."""
