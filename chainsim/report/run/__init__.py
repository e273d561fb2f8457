"""The report of a study, which `chainsim run` prints and leaves beside its results."""
