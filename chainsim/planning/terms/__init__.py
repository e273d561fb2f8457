"""What a plan is told besides sales, and the target and policy that follow for each item."""
