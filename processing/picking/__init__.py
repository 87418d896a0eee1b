"""First breaks: picked one shot at a time, then reconciled with the shots around it."""

from processing.picking.picker import pick_gather
from processing.picking.picks import Picks
from processing.picking.survey import reconcile

__all__ = ["Picks", "pick_gather", "reconcile"]
