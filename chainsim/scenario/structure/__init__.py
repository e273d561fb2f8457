"""What follows from the keys: the network, each node's place in it, periods and replications."""
