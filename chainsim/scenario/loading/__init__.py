"""From files, tables, graphs, groups and sweeps to the keys of each case."""
