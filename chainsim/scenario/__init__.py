"""The validated description of a study: nodes, graph, sweep, and its TOML form."""
