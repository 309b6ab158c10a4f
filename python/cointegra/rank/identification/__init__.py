"""Restrictions on each relation: reading them, what they identify, and their maximum."""
