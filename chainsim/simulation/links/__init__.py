"""A node's links to its suppliers: the orders and shipments on them, and their costs."""
