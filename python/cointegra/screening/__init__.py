"""Many tests at once: every pair of a panel, and every window of a sample."""
