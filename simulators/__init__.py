"""Ground and instruments that put real bytes on real links."""

from simulators.encoders.bison import encode_bison
from simulators.encoders.nmea import encode_nmea
from simulators.encoders.seg2 import encode_seg2
from simulators.encoders.segd import encode_nimbus, encode_segd
from simulators.encoders.tape import encode_nimbus_tape
from simulators.faults import FAULTS, Fault
from simulators.ground import Ground, buried_channel, dipping, undulating
from simulators.saving import save_file
from simulators.shot import Shot, shoot
from simulators.transfer import send_xmodem, send_ymodem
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
    "encode_bison",
    "encode_nimbus",
    "encode_nimbus_tape",
    "encode_nmea",
    "encode_seg2",
    "encode_segd",
    "save_file",
    "send_xmodem",
    "send_ymodem",
    "shoot",
    "undulating",
]
