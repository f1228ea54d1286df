"""Benchmark campaigns: many runs, stored one by one, and tables against the literature."""
