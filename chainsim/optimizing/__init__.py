"""Where in a network to hold stock, and how much: by exact solvers, and by simulation."""
