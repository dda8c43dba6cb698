"""Warns where counting only the first damage misleads. That loss can never pass the cost of one restoration."""

from collections.abc import Iterator

import numpy as np

from spanlife.core.arrays import Flags, Floats, Ints
from spanlife.core.notices import Notice, warning
from spanlife.seismic.bridge_spec import SeismicBridge

NEAR_TIE = 0.001
"""Two bridges that are this close, as a share of the figure that ranks them, may swap places unremarked."""
NOTABLE_SHORTFALL = 0.1


def about_losses(bridges: list[SeismicBridge], counted: Floats, in_full: Floats) -> Iterator[Notice]:
    """From each bridge's loss as the request counts it, and with every event."""
    rows = _most_changed(_overtakes(counted, in_full), counted, in_full)
    if not len(rows):
        yield from _shortfall(bridges, counted, in_full)
        return
    names, first = [bridges[row].bridge_id for row in rows], rows[0]
    loss, new_loss = _rounded(counted[first]), _rounded(in_full[first])
    yield warning("loss_saturates.risk", names=names, bridge=names[0], loss=loss, new_loss=new_loss)


def about_retrofit_savings(
    bridges: list[SeismicBridge], counted: Floats, in_full: Floats, dlcc: Floats, dlcc_in_full: Floats
) -> Iterator[Notice]:
    """The same two losses, and the DLCC that follows from each."""
    rows = _most_changed(_overtakes(dlcc, dlcc_in_full) | ((dlcc > 0) != (dlcc_in_full > 0)), dlcc, dlcc_in_full)
    if not len(rows):
        yield from _shortfall(bridges, counted, in_full)
        return
    names, first = [bridges[row].bridge_id for row in rows], rows[0]
    yield warning(
        "loss_saturates",
        names=names,
        bridge=names[0],
        rank=np.argsort(_order(dlcc))[first] + 1,
        dlcc=_rounded(dlcc[first]),
        new_rank=np.argsort(_order(dlcc_in_full))[first] + 1,
        new_dlcc=_rounded(dlcc_in_full[first]),
    )


def _rounded(money: float) -> float:
    """To four digits, since a template can only do that with an exponent."""
    return float(f"{money:.4g}")


def _order(values: Floats) -> Ints:
    return np.argsort(-values, kind="stable")


def _overtakes(before: Floats, after: Floats) -> Flags:
    """The bridges that pass one which was ranked above them."""
    order = _order(before)
    lowest_above = np.minimum.accumulate(after[order])
    return np.asarray(after[order] > lowest_above + NEAR_TIE * np.abs(lowest_above))[np.argsort(order)]


def _most_changed(affected: Flags, before: Floats, after: Floats) -> Ints:
    rows = _order(np.abs(after - before))
    return rows[affected[rows]]


def _shortfall(bridges: list[SeismicBridge], counted: Floats, in_full: Floats) -> Iterator[Notice]:
    ratios = np.divide(in_full, counted, out=np.ones(len(counted)), where=counted > 0)
    if names := [bridges[row].bridge_id for row in _order(ratios) if ratios[row] > 1 + NOTABLE_SHORTFALL]:
        yield warning("repeat_damage", names=names, share=NOTABLE_SHORTFALL, bridge=names[0], ratio=ratios.max())
