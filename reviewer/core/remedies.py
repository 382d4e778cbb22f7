"""What to do about each kind of error, worded for the command line, the pages and the API."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum


class Interface(StrEnum):
    COMMAND_LINE = "command_line"
    PAGES = "pages"
    API = "api"


current_interface = ContextVar("current_interface", default=Interface.COMMAND_LINE)

# By code: the wording for each interface, in the order above. Braces hold the error's fields.
REMEDIES = {
    "choose_column": (
        "Name the right one with --column {field}=NAME. Repeat --column for any other field.",
        "Choose it in the list “Column for {field}”.",
        "Name the right one in the field column_{field}.",
    ),
    "give_period": (
        "Give the period with --period, such as --period 2025.",
        "Type the period in “One period for all”.",
        "Give the period in the field period.",
    ),
    "periods_differ": (
        "Drop --period, or ignore the column with --column period=",
        "Empty “One period for all”, or choose “None” as the column for the period",
        "Leave out the field period, or ignore the column with an empty column_period",
    ),
    "bad_rows": (
        "Fix these rows and import the file again, or import the rest with --skip-bad-rows.",
        "Fix these rows and upload the file again, or follow “Back to this upload” and tick “Import the good rows”.",
        "Fix these rows and send the file again, or import the rest with skip_bad_rows.",
    ),
    "list_rejects": (
        "--rejects FILE lists them all.",
        "The download lists them all.",
        "The job's rejects/ lists them all.",
    ),
    "give_encoding": (
        "Name its encoding with --encoding.",
        "Name its encoding under “Encoding”.",
        "Name its encoding in the field encoding.",
    ),
    "wrong_encoding": (
        "If not, name its encoding with --encoding.",
        "If not, name its encoding under “Encoding”.",
        "If not, name its encoding in the field encoding.",
    ),
    "after_dry_run": (
        "To import, run the command again without --dry-run.",
        "To import, go back to the upload and press “Import”.",
        "To import, send the files again without dry_run.",
    ),
    "train_after_import": (
        "Next, train a model on the coded firms with: deepia train PROJECT",
        "Next, press “Train” on the overview to train a model on the coded firms.",
        "Next, start a job of the kind train to train a model on the coded firms.",
    ),
    "classify_after_import": (
        "Next, code the waiting firms with: deepia classify PROJECT",
        "Next, press “Classify” on the overview to code the waiting firms.",
        "Next, start a job of the kind classify to code the waiting firms.",
    ),
    "other_scheme": (
        "It is a {scheme} code; import it with --from-scheme {scheme}",
        "It is a {scheme} code; import it with “Codes are in” set to {scheme}",
        "It is a {scheme} code; import it with from_scheme set to {scheme}",
    ),
    "turn_on_second_opinions": (
        "Turn them on with: deepia set_policy PROJECT --second-opinion PERCENT",
        "Turn them on under “Policy”.",
        "Turn them on with the policy's second_opinion_share.",
    ),
    "write_requests": (
        "Write the questions to a file with: deepia second_opinion PROJECT --requests FILE",
        "Take the questions as a file under “Second opinion”.",
        "Get the questions as a file from second-opinion/requests/.",
    ),
    "download_scheme": (
        "Add the publisher's files, or run: deepia load_scheme {scheme} --download",
        "Add the publisher's files, or download them below.",
        "Add the publisher's files, or have a worker download them.",
    ),
    "give_scheme_files": (
        "Give its files: deepia load_scheme {scheme} FILE...",
        "Upload its files on the Schemes page.",
        "Send its files to schemes/.",
    ),
    "load_concordance": (
        "Load it with: deepia load_concordance {old} {new} FILE",
        "Load it with the command: deepia load_concordance {old} {new} FILE",
        "Send it to concordances/.",
    ),
    "import_firms": (
        "Load it with deepia import_firms.",
        "Upload it on a project’s “Import and export” page.",
        "Send it to a project's imports/.",
    ),
    "train": (
        "Train one first: deepia train PROJECT",
        "Press “Train” on the overview first.",
        "Start a job of the kind train first.",
    ),
}


def remedy(code: str, **fields: object) -> str:
    """In the words of the interface that the current request or job came from."""
    return REMEDIES[code][list(Interface).index(current_interface.get())].format(**fields)


@contextmanager
def worded_for(interface: str) -> Iterator[None]:
    token = current_interface.set(Interface(interface))
    try:
        yield
    finally:
        current_interface.reset(token)
