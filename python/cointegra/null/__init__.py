"""The null laws of the rank statistics: draws, tables and stored simulations."""
