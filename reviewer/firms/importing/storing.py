"""Write checked entries into a project, a chunk at a time."""

from collections import Counter
from hashlib import blake2b

from django.db.models import OuterRef, Subquery

from reviewer.accounts.models import User
from reviewer.firms.counting import counting
from reviewer.firms.importing.entries import FirmRow
from reviewer.firms.models import (
    NO_LEASE,
    UNASSIGNED,
    UNDECIDED,
    Assignment,
    Blind,
    Document,
    Filing,
    Firm,
    Lane,
    Source,
    Status,
    newest_assignment,
)
from reviewer.projects.models import Period, Project
from reviewer.schemes.crosswalk import Crosswalk


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()


def _stored_is_better(entry: FirmRow, stored: Document) -> bool:
    """A filing with no business section never replaces a good text, nor an earlier filing a later one."""
    stored_is_good = not stored.problem and stored.digest != _digest("")
    if bool(entry.warning) == stored_is_good:
        return stored_is_good
    return bool(entry.filed_on) and entry.filed_on < stored.filed_on


class Store:
    """Stores entries, and counts the outcomes in ``tally``. The caller must have locked the project."""

    def __init__(
        self, project: Project, periods: dict[str, Period], user: User | None, crosswalk: Crosswalk | None
    ) -> None:
        """With a ``crosswalk``, the entries' codes are those of its old scheme."""
        self.project, self.periods, self.user, self.crosswalk = project, periods, user, crosswalk
        self.tree, self.industry_ids = project.scheme.tree, project.scheme.industry_ids
        self.tally: Counter[str] = Counter()
        padded = project.firms.filter(identifier__gte="0", identifier__lt="1")
        self.padded_widths = set(map(len, padded.values_list("identifier", flat=True)[:1000]))

    def write(self, chunk: dict[int, FirmRow]) -> list[int]:
        """Store a chunk. Return the rows that were skipped because they would change a closed period."""
        stored = self.project.firms.filter(identifier__in={entry.firm_id for entry in chunk.values()})
        firms = dict(stored.values_list("identifier", "pk"))
        # Locked, so that a coder's decision is saved entirely before or entirely after this import.
        known = (
            Filing.objects.filter(firm__in=firms.values())
            .select_related("document", "assignment")
            .defer("document__text")
            .select_for_update(of=["self"], no_key=True)
        )
        filings = {(filing.firm_id, filing.period_id): filing for filing in known}
        # ``_write`` adds new firms to ``firms``, so they are counted too.
        with counting(lambda: Filing.objects.filter(firm__in=firms.values())):
            return self._write(chunk, firms, filings)

    def _write(
        self, chunk: dict[int, FirmRow], firms: dict[str, int], filings: dict[tuple[int, int], Filing]
    ) -> list[int]:
        new, coded, in_closed_period, renamed = [], [], [], set()
        for row, entry in chunk.items():
            old_id = None
            if self.crosswalk and entry.code:
                old_id = self.crosswalk.old.industry_ids[entry.code]
                entry = entry._replace(code=self.crosswalk.carried(entry.code) or "")
                self.tally["split"] += not entry.code
            period = self.periods[entry.period]
            filing = filings.get((firms.get(entry.firm_id, 0), period.pk))
            changes = self._changes(filing, entry, old_id) if filing else {"new"}
            if not changes:
                self.tally["unchanged"] += 1
            elif period.closed_at:
                in_closed_period.append(row)
            elif filing is None:
                new.append((entry, old_id))
            else:
                self._update(filing, entry, old_id, changes)
                if "code" in changes:
                    coded.append((filing, entry.code))
            if changes & {"new", "name"}:
                renamed.add(entry.firm_id)
        self._assign(coded + self._create(new, firms))
        latest = Filing.objects.filter(firm=OuterRef("pk")).order_by("-period__position").values("name")
        renamed_ids = [firms[identifier] for identifier in renamed if identifier in firms]
        Firm.objects.filter(pk__in=renamed_ids).update(name=Subquery(latest[:1]))
        return in_closed_period

    def _changes(self, filing: Filing, entry: FirmRow, old_id: int | None) -> set[str]:
        """Return what the entry would change. An empty cell never erases a stored value."""
        changes = set()
        if entry.name and entry.name != filing.name:
            changes.add("name")
        if entry.text and _digest(entry.text) != filing.document.digest:
            if _stored_is_better(entry, filing.document):
                self.tally["superseded"] += 1
                return set()
            changes.add("text")
        if old_id not in (None, filing.old_industry_id):
            changes.add("old code")
        current = filing.assignment
        if not entry.code:
            return changes
        if filing.blind_answers and filing.status in UNDECIDED:
            self.tally["answered"] += 1
        elif current is None or filing.status in UNDECIDED:
            changes.add("code")
        elif filing.status in (Status.REVIEWED, Status.UNCODABLE):
            self.tally["kept"] += self._focal_id(entry.code) != current.industry_id
        elif self.industry_ids[entry.code] not in (current.industry_id, current.given_industry_id):
            changes.add("code")
        return changes

    def _update(self, filing: Filing, entry: FirmRow, old_id: int | None, changes: set[str]) -> None:
        self.tally["updated"] += 1
        row = Filing.objects.filter(pk=filing.pk)
        if "text" in changes:
            document = self._document(entry)
            document.save()
            filing.document = document
        # Where the text describes no business, the suggestions come from the name.
        by_name = "name" in changes and row.undecided().filter(prediction__no_business=True).exists()
        if by_name or changes & {"text", "old code"}:
            # Its score is out of date. A coder who has it open can still decide it.
            (row.undecided() | row.filter(status=Status.CARRIED_FORWARD, lane=Lane.NONE)).update(
                status=Status.PENDING,
                lane=Lane.NONE,
                batch=None,
                prediction=None,
                blind=Blind.NO,
                **UNASSIGNED,
            )
        row.update(
            name=entry.name or filing.name,
            document=filing.document,
            old_industry=old_id or filing.old_industry_id,
        )

    def _create(
        self, new: list[tuple[FirmRow, int | None]], firms: dict[str, int]
    ) -> list[tuple[Filing, str]]:
        entries = [entry for entry, _ in new]
        unknown = dict.fromkeys(entry.firm_id for entry in entries if entry.firm_id not in firms)
        self._note_lost_zeros(list(unknown))
        created = Firm.objects.bulk_create(Firm(project=self.project, identifier=each) for each in unknown)
        firms |= {firm.identifier: firm.pk for firm in created}
        documents = Document.objects.bulk_create(map(self._document, entries))
        filings = Filing.objects.bulk_create(
            Filing(
                project_id=self.project.pk,
                period_id=self.periods[entry.period].pk,
                firm_id=firms[entry.firm_id],
                identifier=entry.firm_id,
                name=entry.name,
                document_id=document.pk,
                old_industry_id=old_id,
            )
            for (entry, old_id), document in zip(new, documents, strict=True)
        )
        self.tally["new"] += len(entries)
        self.tally["uncoded"] += sum(not entry.code for entry in entries)
        self.tally["unclear"] += sum(bool(entry.warning) for entry in entries)
        self.tally["empty"] += sum(not entry.text for entry in entries)
        return [(filing, entry.code) for filing, entry in zip(filings, entries, strict=True) if entry.code]

    def _assign(self, coded: list[tuple[Filing, str]]) -> None:
        Assignment.objects.bulk_create(
            Assignment(
                filing_id=filing.pk,
                source=Source.CROSSWALK if self.crosswalk else Source.IMPORTED,
                industry_id=self._focal_id(code),
                given_industry_id=self.industry_ids[code],
                user=None if self.crosswalk else self.user,
                document_id=filing.document_id,
                supersedes_id=filing.assignment_id,
            )
            for filing, code in coded
        )
        Filing.objects.filter(pk__in=[filing.pk for filing, _ in coded]).update(
            status=Status.IMPORTED, lane=Lane.NONE, **newest_assignment(), **NO_LEASE
        )
        self.tally["shallow"] += sum(
            self.tree.level(code) < self.project.level and not self.tree.is_leaf[self.tree.position(code)]
            for _, code in coded
        )

    def _note_lost_zeros(self, new_ids: list[str]) -> None:
        """Ids are strings, so 1121 is not 001121. But a spreadsheet may have made one from the other."""
        numbers = [each for each in new_ids if each.isdecimal()]
        padded = {each.zfill(width) for each in numbers for width in self.padded_widths if width > len(each)}
        self.tally["lost_zeros"] += self.project.firms.filter(identifier__in=padded).count()

    def _focal_id(self, code: str) -> int:
        return self.project.scheme.rolled_up_id(code, self.project.level)

    def _document(self, entry: FirmRow) -> Document:
        return Document(
            text=entry.text,
            digest=_digest(entry.text),
            source=entry.source,
            problem=entry.warning,
            filed_on=entry.filed_on,
            header_sic=entry.header_sic,
        )
