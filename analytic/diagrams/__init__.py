"""Decision diagrams: building them, and what is computed on them."""
