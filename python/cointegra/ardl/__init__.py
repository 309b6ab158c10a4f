"""The ARDL bounds test of a relation in levels."""
