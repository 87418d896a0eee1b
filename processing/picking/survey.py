"""Use other shots to settle doubtful picks."""

from collections.abc import Sequence

from processing.picking.picks import Picks


def reconcile(picks: Picks, neighbours: Sequence[Picks]) -> Picks:
    """Return the picks in the light of nearby shots."""
    return picks
