"""Writing scenarios: as YAML or JSON, as Open-PSA, and as a starter for an FMEA table."""
