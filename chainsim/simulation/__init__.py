"""The engine: SimPy agents whose state is an array with one entry for each lane."""
