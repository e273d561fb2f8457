"""A node's dealings with its customers: their demand, their orders, and shipping to them."""
