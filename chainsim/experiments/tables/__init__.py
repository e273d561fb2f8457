"""The tables of a finished study: metrics, summaries, tiers and paired comparisons."""
