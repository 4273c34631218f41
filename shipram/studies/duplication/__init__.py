"""Which components to duplicate."""
