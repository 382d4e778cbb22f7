"""One case for each firm: its latest assignment, weighted by how long ago it was made."""

import numpy as np
from numpy.typing import NDArray

from classifier.cases import Cases
from classifier.text.words import is_placeholder

HALF_LIFE_PERIODS = 2
MIN_WEIGHT = 0.25


def latest_cases(cases: Cases) -> tuple[Cases, NDArray[np.float32]]:
    """Each firm's last code and last usable text, sorted by code and firm id, with their weights.

    A case's age counts from when its code or text last changed, so carrying it forward does not make it newer.
    """
    latest: dict[str, tuple[int, str, int]] = {}
    for row in np.argsort(cases.periods, kind="stable"):
        firm, node, text = cases.firm_ids[row], int(cases.nodes[row]), cases.texts[row]
        earlier = latest.get(firm)
        if earlier and is_placeholder(text):
            text = earlier[1]
        if not earlier or earlier[:2] != (node, text):
            latest[firm] = (node, text, int(cases.periods[row]))
    firms = sorted(latest, key=lambda firm: (latest[firm][0], firm))
    nodes, periods = (np.array([latest[firm][part] for firm in firms], dtype=np.intp) for part in (0, 2))
    texts = [latest[firm][1] for firm in firms]
    names = {cases.firm_ids[row]: cases.names[row] for row in cases.latest_rows()}
    ages = periods.max(initial=0) - periods
    weights = np.maximum(0.5 ** (ages / HALF_LIFE_PERIODS), MIN_WEIGHT).astype(np.float32)
    firm_ids, firm_names = np.array(firms, dtype=object), [names[firm] for firm in firms]
    return Cases(texts, nodes, firm_ids, periods, cases.period_names, firm_names), weights
