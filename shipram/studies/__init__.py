"""Design studies. They only change scenarios and ask the solvers: none has a solver of its own."""
