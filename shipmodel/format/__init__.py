"""One module for each part of a scenario document."""
