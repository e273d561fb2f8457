"""What passes between nodes: demand, orders, shipments and what is known of them."""
