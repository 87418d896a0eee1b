"""How a serial line is set up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from drivers.errors import LinkError

Parity = Literal["none", "even", "odd", "mark", "space"]
FlowControl = Literal["none", "rtscts", "dsrdtr", "xonxoff"]
TransferProtocol = Literal["raw", "xmodem", "ymodem"]


@dataclass(frozen=True)
class LineSettings:
    """The instrument's own settings. By default 9600 8N1, with both control lines low."""

    baud: int = 9600
    data_bits: int = 8
    parity: Parity = "none"
    stop_bits: float = 1
    flow: FlowControl = "none"
    """Hardware flow control raises its line, RTS or DTR. XOFF is never needed, and never sent."""
    dtr: bool = False
    """Raise DTR, for an instrument that waits for it."""
    rts: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.baud < 2**31:
            raise LinkError(f"The baud rate cannot be {self.baud}. Give the instrument's own.")
        require_choice("data bits", self.data_bits, (5, 6, 7, 8))
        require_choice("parity", self.parity, get_args(Parity))
        require_choice("stop bits", self.stop_bits, (1, 1.5, 2))
        require_choice("flow control", self.flow, get_args(FlowControl))

    def __str__(self) -> str:
        return f"{self.baud} {self.data_bits}{self.parity[0].upper()}{self.stop_bits:g}"


def require_choice(what: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise LinkError(f"The {what} cannot be {value}. Choose {', '.join(map(str, choices))}.")
