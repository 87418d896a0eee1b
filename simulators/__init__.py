"""Ground and instruments that put real bytes on real links."""

from simulators.encoders.seg2 import encode_seg2
from simulators.encoders.segd import encode_nimbus, encode_segd
from simulators.faults import FAULTS, Fault
from simulators.ground import Ground, buried_channel, dipping, undulating
from simulators.shot import Shot, shoot
from simulators.waves import Waves
from simulators.wire import Wire

__all__ = [
    "FAULTS",
    "Fault",
    "Ground",
    "Shot",
    "Waves",
    "Wire",
    "buried_channel",
    "dipping",
    "encode_nimbus",
    "encode_seg2",
    "encode_segd",
    "shoot",
    "undulating",
]
