"""Goods with a shelf life: their ages in stock and on the way."""
