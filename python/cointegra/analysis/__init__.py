"""The whole workflow, and its one-page report."""
