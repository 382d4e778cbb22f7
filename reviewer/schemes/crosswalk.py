"""Convert an old scheme's codes to a new scheme's, using a concordance."""

from collections import defaultdict
from pathlib import Path

from django.db import transaction

from reviewer.core.errors import Refusal
from reviewer.core.formatting import counted
from reviewer.schemes import readers
from reviewer.schemes.models import Scheme, Succession


@transaction.atomic
def load_concordance(*, old: Scheme, new: Scheme, path: Path) -> str:
    """Replace the concordance from one scheme to another, and describe it."""
    if old == new:
        raise Refusal(f"The old and the new scheme are both {old}. Name two different schemes.")
    pairs, notes = readers.read_concordance(path, old.tree, new.tree)
    Succession.objects.filter(old__scheme=old, new__scheme=new).delete()
    Succession.objects.bulk_create(
        Succession(old_id=old.industry_ids[a], new_id=new.industry_ids[b]) for a, b in pairs
    )
    olds = counted(len({code for code, _ in pairs}), "old code")
    return "\n".join([f"Loaded {old} to {new}: {counted(len(pairs), 'pair')} for {olds}.", *notes])


class Crosswalk:
    """Converts old codes for a project that codes at ``level`` of the new scheme."""

    def __init__(self, old: Scheme, new: Scheme, level: int) -> None:
        self.old, self.tree, self.level = old, new.tree, level
        self._own: dict[str, set[str]] = defaultdict(set)
        self._below: dict[str, set[str]] = defaultdict(set)
        successions = Succession.objects.filter(old__scheme=old, new__scheme=new)
        for before, after in successions.values_list("old__code", "new__code"):
            self._own[before].add(after)
            for code in (*old.tree.ancestors(before), before):
                self._below[code].add(after)
        if not self._own:
            problem = f"There is no concordance from {old} to {new}."
            raise Refusal(problem, "load_concordance", old=old.name, new=new.name)
        self._focal = set(self.tree.codes_at(level))

    def successors(self, code: str) -> set[str]:
        """Return the new codes for an old industry and those below it, or else for its nearest listed ancestor."""
        above = (self._own[each] for each in reversed(self.old.tree.ancestors(code)))
        return self._below[code] or next(filter(None, above), set())

    def candidates(self, code: str) -> list[str]:
        """Return the successors as industries at the focal level."""
        rolled = {self.tree.roll_up(each, self.level) for each in self.successors(code)}
        below = map(self.tree.descendants, rolled - self._focal)
        return sorted(self._focal & rolled.union(*below))

    def carried(self, code: str) -> str | None:
        """Return the deepest new code that all successors share, or None if they differ at the focal level."""
        candidates = self.candidates(code)
        if len(candidates) != 1:
            return None
        paths = [[*self.tree.ancestors(each), each] for each in self.successors(code)]
        shared = [steps[0] for steps in zip(*paths, strict=False) if len(set(steps)) == 1]
        return shared[-1] if len(shared) >= self.level else candidates[0]
