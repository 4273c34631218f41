"""Making runs in batches: on workers or a cluster, with checkpoints and stopping rules."""
