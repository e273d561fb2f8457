"""The questions that a user puts to chainsim, from end to end, and the results that they return."""
