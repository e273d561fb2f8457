"""From a company's files to its tiers, with the same items and periods in each."""
