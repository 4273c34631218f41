"""Binary decision diagrams: building them, ordering their variables, and evaluating them."""
