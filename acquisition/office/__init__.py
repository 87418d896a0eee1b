"""The office package: writing it, and checking it against its manifest."""

from acquisition.office.contents import Contents
from acquisition.office.manifest import Verification, verify_package
from acquisition.office.outputs import Output
from acquisition.office.package import PARTS, Exported, export_package

__all__ = [
    "PARTS",
    "Contents",
    "Exported",
    "Output",
    "Verification",
    "export_package",
    "verify_package",
]
