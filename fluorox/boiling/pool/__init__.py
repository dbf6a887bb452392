"""Pool boiling: curves, their ratios, and correlations."""
