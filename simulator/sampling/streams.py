"""Random bits as a pure function of seed, run, owner, purpose and position.

The generator is SplitMix64 (Steele, Lea and Flood, OOPSLA 2014), split once per run and once per
stream. Streams are keyed by name, so a component keeps its random numbers when others are added or
moved.
"""

import functools
import hashlib
from typing import Any

import numpy as np

from shipmodel.jit import inline

Bits = Any  # np.uint64 inside kernels
GAMMA = np.uint64(0x9E3779B97F4A7C15)


@functools.lru_cache(maxsize=65536)
def stream_key(owner: str, purpose: str) -> np.uint64:
    """A hash of the two names, the same in every process."""
    name = f"{purpose}:{owner}".encode(errors="surrogatepass")
    digest = hashlib.blake2b(name, digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


@inline
def mix(z: Bits) -> Bits:
    """SplitMix64's finaliser: a bijection in which each bit bears on all others."""
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def bits_at(state: Bits, position: int) -> Bits:
    """Output number `position` of the SplitMix64 generator with this state."""
    return mix(state + np.uint64(position + 1) * GAMMA)


@inline
def run_key(seed: int, run: int) -> Bits:
    """The bits from which all streams of one run are made."""
    return bits_at(bits_at(np.uint64(seed), 0), run)


@inline
def stream_state(run: Bits, key: Bits) -> Bits:
    """The generator's state for one stream of one run."""
    return mix(run ^ key)


@inline
def unit(bits: Bits) -> float:
    """Uniform on the open interval (0, 1)."""
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52
