r"""The links' prices, kept in step with their flows.

At the flow :math:`v`, a link of capacity :math:`c` and power :math:`\beta` has

.. math:: \text{delay} = \text{congestion} \cdot (v / c)^\beta, \qquad
          \text{price} = \text{fixed} + \text{delay}, \qquad
          \text{slope} = \beta \cdot \text{delay} / v.
"""

from __future__ import annotations

from ...model.columns import Floats
from .kernels import Records, entry, kernel, record_dtype


class Link:
    """One link. Its first four fields are the problem's, and the others follow the flow."""

    fixed: float
    congestion: float
    capacity: float
    power: float
    flow: float
    delay: float
    price: float
    slope: float


LINK = record_dtype(Link)
Links = Records[Link]


@kernel
def set_flow(link: Link, flow: float) -> None:
    """Give the link this flow, with its exact price and slope."""
    flow = max(flow, 0.0)
    ratio = flow / link.capacity
    if link.power == 4:  # The usual power, for which multiplying is much faster.
        link.delay = link.congestion * (ratio * ratio) * (ratio * ratio)
    elif link.congestion == 0:
        link.delay = 0.0
    else:
        link.delay = link.congestion * ratio**link.power
    link.flow = flow
    link.price = link.fixed + link.delay
    link.slope = link.power * link.delay / flow if flow > 0 else 0.0


@kernel
def add_flow(link: Link, step: float) -> None:
    """Change the link's flow by a step, which may be negative.

    The delay grows by the factor ``(1 + u) ** p``, where ``u`` is the step as a share of the flow.
    A power is slow, so a small step takes its Taylor series. Each round resets the error.
    """
    p = link.power
    if p == 4 or abs(step) * (p + 1) >= 0.05 * link.flow:
        set_flow(link, link.flow + step)
    else:
        u = step / link.flow
        link.flow += step
        link.delay *= 1 + p * u * (1 + (p - 1) * u * (0.5 + (p - 2) * u * (1 / 6)))
        link.price = link.fixed + link.delay
        link.slope = p * link.delay / link.flow


@entry
def set_flows(links: Links, flow: Floats, price: Floats) -> float:
    """Give all links their flows, and copy out their prices. Returns what drivers pay."""
    paid = 0.0
    for a in range(len(links)):
        set_flow(links[a], flow[a])
        price[a] = links[a].price
        paid += links[a].flow * price[a]
    return paid
