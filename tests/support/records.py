"""Looking at what was read from failure records."""

import math

RUNS = math.inf


def lives(records):
    each = ([(life.survived, life.failed)] * life.count for life in records.lives)
    return sorted(life for alike in each for life in alike if life != (0, RUNS))


def exposure(records):
    summary = records.summary()
    return summary.failures, round(summary.exposure, 6)


def warnings(records):
    return "\n".join(records.table.warnings)
