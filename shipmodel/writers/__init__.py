"""Writing a scenario in the formats that `convert` offers."""
