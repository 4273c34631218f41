"""Random numbers: keyed streams, and the variates and hazard rates of every law."""
