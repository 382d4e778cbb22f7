"""Writing checked entries into a project, a chunk at a time."""

from collections import Counter
from hashlib import blake2b

from django.db.models import OuterRef, Subquery

from reviewer.accounts.models import User
from reviewer.firms.importing.entries import Entry
from reviewer.firms.models import (
    BY_PEOPLE,
    RELEASED,
    UNDECIDED,
    Assignment,
    Document,
    Filing,
    Firm,
    Lane,
    Period,
    Project,
    Source,
    Status,
)


def _digest(text: str) -> str:
    return blake2b(text.encode(), digest_size=16).hexdigest()


class Store:
    """Counts what it does in ``tally``. The caller has locked the project."""

    def __init__(self, project: Project, periods: dict[str, Period], user: User | None) -> None:
        self.project, self.periods, self.user = project, periods, user
        self.tree, self.industry_ids = project.scheme.tree, project.scheme.industry_ids
        self.tally: Counter[str] = Counter()

    def write(self, chunk: dict[int, Entry]) -> list[int]:
        """Return the rows that were left out because they would change a closed period."""
        firms = dict(
            self.project.firms.filter(identifier__in={entry.firm_id for entry in chunk.values()}).values_list(
                "identifier", "pk"
            )
        )
        # Locked, so that a coder's decision lands wholly before or wholly after this import.
        known = (
            Filing.objects.filter(firm__in=firms.values())
            .select_related("document", "assignment")
            .defer("document__text")
            .select_for_update(of=["self"], no_key=True)
        )
        filings = {(filing.firm_id, filing.period_id): filing for filing in known}
        new, coded, frozen, renamed = [], [], [], set()
        for row, entry in chunk.items():
            period = self.periods[entry.period]
            filing = filings.get((firms.get(entry.firm_id, 0), period.pk))
            changes = self._changes(filing, entry) if filing else {"new"}
            if not changes:
                self.tally["unchanged"] += 1
            elif period.closed_at:
                frozen.append(row)
            elif filing is None:
                new.append(entry)
            else:
                self._update(filing, entry, changes)
                if "code" in changes:
                    coded.append((filing, entry.code))
            if changes & {"new", "name"}:
                renamed.add(entry.firm_id)
        self._assign(coded + self._create(new, firms))
        latest = Filing.objects.filter(firm=OuterRef("pk")).order_by("-period__position").values("name")
        renamed_ids = [firms[identifier] for identifier in renamed if identifier in firms]
        Firm.objects.filter(pk__in=renamed_ids).update(name=Subquery(latest[:1]))
        return frozen

    def _changes(self, filing: Filing, entry: Entry) -> set[str]:
        """An empty cell never erases what is stored."""
        changes = set()
        if entry.name and entry.name != filing.name:
            changes.add("name")
        if entry.text and _digest(entry.text) != filing.document.digest:
            changes.add("text")
        standing = filing.assignment
        if not entry.code:
            return changes
        if standing is None or filing.status in UNDECIDED:
            changes.add("code")
        elif standing.source in BY_PEOPLE:
            self.tally["kept"] += self._focal_id(entry.code) != standing.industry_id
        elif self.industry_ids[entry.code] not in (standing.industry_id, standing.given_industry_id):
            changes.add("code")
        return changes

    def _update(self, filing: Filing, entry: Entry, changes: set[str]) -> None:
        self.tally["updated"] += 1
        row = Filing.objects.filter(pk=filing.pk)
        if "text" in changes:
            filing.document = self._document(entry)
            filing.document.save()
            # Its score was for the old text. A coder who has it open can still decide it.
            row.filter(status__in=UNDECIDED).exclude(lane=Lane.SUPERVISORS).update(
                status=Status.PENDING, lane=Lane.NONE, assignment=None, batch=None, prediction=None
            )
        if changes & {"text", "name"}:
            row.update(name=entry.name or filing.name, document=filing.document)

    def _create(self, entries: list[Entry], firms: dict[str, int]) -> list[tuple[Filing, str]]:
        unknown = dict.fromkeys(entry.firm_id for entry in entries if entry.firm_id not in firms)
        created = Firm.objects.bulk_create(Firm(project=self.project, identifier=each) for each in unknown)
        firms |= {firm.identifier: firm.pk for firm in created}
        documents = Document.objects.bulk_create(map(self._document, entries))
        filings = Filing.objects.bulk_create(
            Filing(
                project_id=self.project.pk,
                period_id=self.periods[entry.period].pk,
                firm_id=firms[entry.firm_id],
                name=entry.name,
                document_id=document.pk,
            )
            for entry, document in zip(entries, documents, strict=True)
        )
        self.tally["new"] += len(entries)
        self.tally["uncoded"] += sum(not entry.code for entry in entries)
        self.tally["empty"] += sum(not entry.text for entry in entries)
        return [(filing, entry.code) for filing, entry in zip(filings, entries, strict=True) if entry.code]

    def _assign(self, coded: list[tuple[Filing, str]]) -> None:
        Assignment.objects.bulk_create(
            Assignment(
                filing_id=filing.pk,
                source=Source.IMPORTED,
                industry_id=self._focal_id(code),
                given_industry_id=self.industry_ids[code],
                user=self.user,
                document_id=filing.document_id,
                supersedes_id=filing.assignment_id,
            )
            for filing, code in coded
        )
        newest = Assignment.objects.filter(filing=OuterRef("pk")).order_by("-pk").values("pk")[:1]
        Filing.objects.filter(pk__in=[filing.pk for filing, _ in coded]).update(
            status=Status.IMPORTED, assignment=Subquery(newest), lane=Lane.NONE, **RELEASED
        )
        self.tally["shallow"] += sum(
            self.tree.level(code) < self.project.level and not self.tree.is_leaf[self.tree.position(code)]
            for _, code in coded
        )

    def _focal_id(self, code: str) -> int:
        return self.industry_ids[self.tree.roll_up(code, self.project.level)]

    def _document(self, entry: Entry) -> Document:
        return Document(text=entry.text, digest=_digest(entry.text), source=entry.source)
