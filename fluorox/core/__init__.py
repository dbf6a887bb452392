"""What every package shares: errors, notices, results and rounding."""
