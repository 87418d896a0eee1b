import numpy as np


def without_hum(samples: np.ndarray, interval: float) -> np.ndarray:
    return samples
