"""The Johansen rank test and the model that follows from it."""
