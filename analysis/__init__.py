"""Replications of published studies: results in, tables and figures out."""
