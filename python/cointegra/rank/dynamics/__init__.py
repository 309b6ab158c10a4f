"""What a fitted model implies: forecasts, responses, causality and equilibrium errors."""
