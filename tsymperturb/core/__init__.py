"""What every layer shares: errors, argument checks, results, limits and parallel work."""
