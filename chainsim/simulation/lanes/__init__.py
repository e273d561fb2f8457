"""How nodes, cases and replications are laid out as lanes, and which lanes share their work."""
