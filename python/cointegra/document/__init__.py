"""Results as text, tables and figures. Nothing here knows any method."""
