"""Functions that a worker process can import, each of which tests one thing about the journey."""

import os
import warnings
from pathlib import Path

import numpy as np
from schemes import own_mr

POWER = 1
PARENT = int(os.environ.setdefault("FDREPRO_TEST_PARENT", str(os.getpid())))


def bent(station, power=None):
    beams, filters = own_mr(station)
    return beams * abs(beams) ** (POWER if power is None else power), filters


def without_data(station):
    assert os.getpid() == PARENT, "no data here"
    return own_mr(station)


def crashing(station):
    return own_mr(station) if os.getpid() == PARENT else os._exit(1)


def random_watts(distance, si_gain):
    return np.random.rand()


def rarely(station, act):
    """Act only in a large layout, which the trials before the workers start do not have."""
    if len(station.downlink) > 131:
        act()
    return own_mr(station)


def fail():
    class Mine(Exception):
        pass

    raise Mine("too many")


def grumble():
    warnings.warn("a large layout", FutureWarning, stacklevel=1)


def grumble_in_a_class_of_its_own():
    warnings.warn("a large layout", type("Local", (FutureWarning,), {}), stacklevel=1)


def divide_by_zero():
    return np.ones(1) / 0


def leave_a_trace(station, folder):
    Path(folder, f"ran-{os.getpid()}").touch()
    return own_mr(station)


class Collector:
    def __init__(self):
        self.seen = []

    def __call__(self, station):
        return collect(station, self.seen)

    def method(self, station):
        return self(station)


def collect(station, seen=[]):  # noqa: B006
    seen.append(len(station.downlink))
    return own_mr(station)
