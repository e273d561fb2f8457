"""What a plan is told besides sales: its arguments, the item table and past deliveries."""
