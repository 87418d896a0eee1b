"""Random draws of the kinds that made-up gathers need."""

import math

import numpy as np


class Chance:
    def __init__(self, seed):
        self.random = np.random.default_rng(seed)

    def happens(self, probability):
        return self.random.random() < probability

    def between(self, low, high):
        return low + (high - low) * self.random.random()

    def scale(self, low, high):
        """Log-uniform."""
        return low * (high / low) ** self.random.random()

    def index(self, count):
        return int(count * self.random.random())

    def sign(self):
        return 1 if self.happens(0.5) else -1

    def normal(self, *shape):
        return self.random.standard_normal(shape, dtype=np.float32)

    def wander(self, count, length):
        """Unit noise along the line that changes over about `length` traces."""
        knots = self.normal(math.ceil(count / length) + 3)
        at = np.arange(count) / length + self.random.random()
        left = at.astype(int)
        share = at - left
        share = share * share * (3 - 2 * share)
        return knots[left] * (1 - share) + knots[left + 1] * share
