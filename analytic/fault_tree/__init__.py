"""The fault tree over independent blocks: availability, reliability, cut sets and importance."""
