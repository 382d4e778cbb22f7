"""Download the Census Bureau's NAICS workbooks."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from reviewer.core.errors import Refusal
from reviewer.core.remedies import remedy
from reviewer.schemes.readers.tables import load_tables

DOWNLOADABLE = ("naics2017", "naics2022")
WORKBOOKS = ("Descriptions", "Index_File", "Cross_References")
USER_AGENT = "Mozilla/5.0 (compatible; deepia-reviewer; fetches the NAICS reference files)"
MAX_BYTES = 20 * 2**20
SILENCE_SECONDS = 30.0
FILE_SECONDS = 180.0


def download_scheme(name: str, folder: Path, base_url: str) -> list[Path]:
    """Fetch a scheme's workbooks into ``folder``: all of them, or none."""
    if name not in DOWNLOADABLE:
        raise Refusal(
            f"{name} cannot be downloaded (only {' and '.join(DOWNLOADABLE)} can).",
            "give_scheme_files",
            scheme=name,
        )
    year = name.removeprefix("naics")
    advice = f"Try again, or fetch the workbooks in a browser. {remedy('give_scheme_files', scheme=name)}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder) as staging:
            paths = [Path(staging, f"{year}_NAICS_{kind}.xlsx") for kind in WORKBOOKS]
            for path in paths:
                url = f"{base_url.rstrip('/')}/naics/{year}NAICS/{path.name}"
                try:
                    path.write_bytes(_fetch(url))
                    load_tables(path)
                except Refusal as error:
                    raise Refusal(f"Could not download {url}: {error} {advice}") from error
            return [path.replace(folder / path.name) for path in paths]
    except OSError as error:
        raise Refusal(f"Cannot write to {folder}: {error.strerror or error}. Check the folder.") from error


def _fetch(url: str) -> bytes:
    import requests
    import urllib3

    deadline = time.monotonic() + FILE_SECONDS
    body = bytearray()
    try:
        with requests.get(
            url, headers={"User-Agent": USER_AGENT}, stream=True, timeout=SILENCE_SECONDS
        ) as reply:
            if reply.status_code != 200:
                raise Refusal(f"the server answered {reply.status_code} {reply.reason}.")
            # read1 returns whatever has arrived, so a slow reply cannot run past the deadline.
            while block := reply.raw.read1(2**16, decode_content=True):
                body += block
                if len(body) > MAX_BYTES:
                    raise Refusal(f"the reply is larger than {MAX_BYTES >> 20} MB.")
                if time.monotonic() > deadline:
                    raise Refusal(f"the reply took more than {FILE_SECONDS:g} seconds.")
    except (requests.Timeout, urllib3.exceptions.TimeoutError) as error:
        raise Refusal(f"the server was silent for {SILENCE_SECONDS:g} seconds.") from error
    except requests.exceptions.SSLError as error:
        raise Refusal("no seadvice connection. Behind a proxy, set REQUESTS_CA_BUNDLE.") from error
    except requests.ConnectionError as error:
        raise Refusal("no connection to the server. Check the network and any proxy.") from error
    except (requests.RequestException, ValueError) as error:
        raise Refusal(f"the address does not lead to a file ({error}).") from error
    except urllib3.exceptions.HTTPError as error:
        raise Refusal("the reply was cut off.") from error
    if not body.startswith(b"PK"):
        kind = "a web page" if b"<" in body[:200] else "something else"
        raise Refusal(f"the server sent {kind} in place of the workbook.")
    return bytes(body)
