"""From the rows of an FMEA table to parts and their failure modes."""
