"""The report for a design review: from a `Review` of all that was found, to one page."""
