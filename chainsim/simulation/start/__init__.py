"""What happens before the first period: training, opening stock, and building the agents."""
