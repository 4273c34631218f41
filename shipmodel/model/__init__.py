"""The immutable parts of a scenario, which every reader produces and every solver takes."""
