"""The bullwhip ratio and the ratio of forecast uncertainty, from a company's own records."""
