"""Train the picker's network on made-up gathers. It needs PyTorch, which Timebreak does not.

python -m tests.training.train processing/picking/weights.npz --steps 20000
"""

import argparse
import time

import numpy as np
import torch
from torch.nn import functional

from processing.picking.network import Network
from tests.training.chance import Chance
from tests.training.gathers import example
from tests.training.wavelets import Wavelets

# Traces, samples, gathers in a batch, and whether the window follows the breaks.
_SHAPES = [
    *[(24, 96, 12, True), (48, 96, 6, True), (24, 160, 8, False), (48, 160, 4, False)] * 4,
    *[(12, 96, 16, True), (96, 96, 4, True), (12, 160, 12, False), (96, 160, 2, False)] * 2,
    *[(4, 96, 24, True), (4, 160, 16, False)],
]
_BLUR = 0.02  # of the true break, in periods


class Learner(Network):
    """The same layers on batches of tensors. A weight is made when it is first needed."""

    def _rectify(self, x):
        return functional.relu(x)

    def _running_maximum(self, x):
        return torch.cummax(x, -2).values

    def _mix(self, name, x, width, kernel=(1, 1), reach=1):
        if name not in self.weights:
            inputs = kernel[0] * kernel[1] * x.shape[-1]
            self.weights[name] = (0.7 * torch.randn(inputs, width) / inputs**0.5).requires_grad_()
            self.weights[f"{name} bias"] = torch.zeros(width, requires_grad=True)
        weight, bias = self.weights[name], self.weights[f"{name} bias"]
        if kernel == (1, 1):
            return functional.linear(x, weight.T, bias)
        weight = weight.reshape(*kernel, -1, width).permute(3, 2, 0, 1)
        edge = reach * (kernel[0] // 2), 1
        mixed = functional.conv2d(x.permute(0, 3, 1, 2), weight, bias, 1, edge, (reach, 1))
        return mixed.permute(0, 2, 3, 1)


def batch(chance, wavelets, rows, samples, count, close):
    examples = [example(chance, wavelets, rows, samples, close=close) for _ in range(count)]
    return [torch.from_numpy(np.array(part, np.float32)) for part in zip(*examples, strict=True)]


def mirrored(views, *labels):
    """The same shots from the other end of the cable, with the other polarity."""
    views = views.flip(1)
    views[..., :4] *= -1
    return [views, *(label.flip(1) for label in labels)]


def loss_of(network, views, breaks, periods, present):
    with torch.autocast("cpu", torch.bfloat16):
        scores, nothing, log_periods = network(views)
    absent = breaks.isnan()
    away = torch.arange(scores.shape[-1]) - breaks.nan_to_num()[..., None]
    width = (_BLUR * periods[..., None]).clamp(min=0.5)
    truth = torch.softmax((-0.5 * (away / width) ** 2).clamp(min=-30), -1) * ~absent[..., None]
    surprise = -(truth * torch.log_softmax(scores.float(), -1)).sum(-1)
    heard = functional.binary_cross_entropy_with_logits(
        nothing.float(), absent.float(), reduction="none"
    )
    pitch = (truth * (log_periods.float() - periods.log()[..., None]).abs()).sum(-1)
    return ((surprise + heard + 0.5 * pitch) * present).sum() / present.sum()


def save(network, path):
    weights = network.weights.items()
    np.savez(path, **{name: value.detach().numpy().astype(np.float16) for name, value in weights})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output")
    parser.add_argument("--steps", type=int, default=20000)
    parser.add_argument("--rate", type=float, default=0.003)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start", help="weights to go on from")
    options = parser.parse_args()
    torch.manual_seed(options.seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    chance = Chance(options.seed)
    wavelets = Wavelets(chance)
    stored = np.load(options.start) if options.start else {}
    network = Learner(
        {name: torch.tensor(stored[name]).float().requires_grad_() for name in stored}
    )
    loss_of(network, *batch(chance, wavelets, *_SHAPES[0]))
    weights = list(network.weights.values())
    optimisers = [
        torch.optim.Muon(
            [w for w in weights if w.ndim == 2], weight_decay=0.02, adjust_lr_fn="match_rms_adamw"
        ),
        torch.optim.Adam([w for w in weights if w.ndim == 1]),
    ]
    waiting, losses = [], []
    for step in range(options.steps):
        if len(waiting) > 100 and step % 2:
            shown = mirrored(*waiting.pop(chance.index(len(waiting))))
        else:
            shown = batch(chance, wavelets, *_SHAPES[chance.index(len(_SHAPES))])
            waiting.append(shown)
        loss = loss_of(network, *shown)
        loss.backward()
        torch.nn.utils.clip_grad_norm_(weights, 2.0, error_if_nonfinite=True)
        share = min((step + 1) / 50, 1, 1.5 * (1 - step / options.steps))
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = options.rate * share
            optimiser.step()
            optimiser.zero_grad()
        losses.append(loss.item())
        if (step + 1) % 250 == 0:
            print(
                f"{step + 1} {np.mean(losses[-250:]):.3f} {time.process_time():.0f} s", flush=True
            )
            save(network, options.output)
    save(network, options.output)


if __name__ == "__main__":
    main()
