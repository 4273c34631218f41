"""From what runs observed to values with confidence intervals."""
