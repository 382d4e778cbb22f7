"""What is known of one filing once it is read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SecFiling:
    """A string is empty when unknown, but ``firm_id`` never is. Dates are ISO dates."""

    cik: str = ""
    firm_id: str = ""
    name: str = ""
    form: str = ""
    amendment: bool = False
    accession: str = ""
    filed: str = ""
    period_end: str = ""
    year: str = ""
    sic: str = ""
    text: str = ""
    section: str = ""
    # A warning for the coder. If it is set, ``text`` may be incomplete or not the business section.
    problem: str = ""
