"""What wrong codes cost, where each industry pays its own rate on an amount (DeepIA, section 5.5)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from classifier.errors import ClassifierError
from classifier.tree import IndustryTree

# Effective corporate tax rates of 2013 by NAICS sector, from the Penn Wharton Budget Model as the paper
# tabulates them. Public administration has none.
TAX_RATES_2013 = {
    "11": 0.2382,
    "21": 0.1564,
    "22": 0.2454,
    "23": 0.2461,
    "31-33": 0.1539,
    "42": 0.2373,
    "44-45": 0.2541,
    "48-49": 0.2628,
    "51": 0.2057,
    "52": 0.2420,
    "53": 0.2443,
    "54": 0.2305,
    "55": 0.1438,
    "56": 0.2337,
    "61": 0.2678,
    "62": 0.2752,
    "71": 0.2395,
    "72": 0.1407,
    "81": 0.2373,
}


@dataclass(frozen=True)
class Costs:
    """Rates by industry code, and amounts by firm id. An industry's rate also applies to those below it."""

    tree: IndustryTree
    rates: Mapping[str, float]
    amounts: Mapping[str, float]

    def check(self, level: int) -> None:
        for code in self.rates:
            if self.tree.level(code) > level:
                raise ClassifierError(
                    f"The rate for {code} is at level {self.tree.level(code)}, below the focal level {level}. "
                    "Give rates for broader industries, or evaluate a deeper level."
                )

    def rate_of(self, code: str) -> float | None:
        lineage = [code, *reversed(self.tree.ancestors(code))]
        return next((self.rates[each] for each in lineage if each in self.rates), None)

    def counts(self, firm_id: str, true_code: str) -> bool:
        """Whether a firm counts. As in the paper, it needs an amount of 0 or more and a true industry with a rate."""
        return self.amounts.get(firm_id, -1) >= 0 and self.rate_of(true_code) is not None

    def mean(self, firm_ids: Sequence[str], truth: Sequence[str], predicted: Sequence[str]) -> float:
        """The mean of |true rate - predicted rate| · amount; NaN if no firm counts.

        A predicted industry with no rate costs as much as the worst one that has a rate. Leaving the firm
        out would reward a method for it.
        """
        extremes, costs = [min(self.rates.values()), max(self.rates.values())], []
        for firm, true_code, code in zip(firm_ids, truth, predicted, strict=True):
            if self.counts(firm, true_code):
                due, paid = self.rate_of(true_code) or 0, self.rate_of(code)
                gap = max(abs(due - rate) for rate in (extremes if paid is None else [paid]))
                costs.append(gap * self.amounts[firm])
        return float(np.mean(costs)) if costs else np.nan
