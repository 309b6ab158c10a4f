"""Null processes, replications and p-values. A test supplies its statistic and names its null."""
