"""A stand-in for EDGAR's archive, on loopback."""

import threading
import time
from collections import defaultdict
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from reviewer.edgar.index import index_path

MISSING = b"<?xml version='1.0'?><Error><Code>AccessDenied</Code></Error>"


def submission(cik, text, form="S-1", filed="20240102", heading="BUSINESS", after="MANAGEMENT"):
    body = "\n\n".join(
        f"<p>{part}</p>"
        for part in [f"<b>{heading}</b>", *[f"{text}."] * 40, f"<b>{after}</b>", "Our officers."]
    )
    return (
        f"<SEC-DOCUMENT>0000000000-24-{cik:06}.txt\n<SEC-HEADER>\nCONFORMED SUBMISSION TYPE:\t{form}\n"
        f"FILED AS OF DATE:\t\t{filed}\nFILER:\n\tCOMPANY DATA:\n\t\tCOMPANY CONFORMED NAME:\t\t\tFirm {cik}\n"
        f"\t\tCENTRAL INDEX KEY:\t\t\t{cik:010}\n\t\tSTANDARD INDUSTRIAL CLASSIFICATION:\tBANKS [6021]\n</SEC-HEADER>\n"
        f"<DOCUMENT>\n<TYPE>{form}\n<TEXT>\n<html><body>{body}</body></html>\n</TEXT>\n</DOCUMENT>\n</SEC-DOCUMENT>\n"
    ).encode()


class Archive:
    """``faults`` lists, for a path, what goes wrong on its next requests: a status, "cut", or a function."""

    def __init__(self):
        self.files, self.faults, self.requests = {}, defaultdict(list), []

    def publish(self, day, filings):
        """An index of (form, cik, filing) for a day."""
        lines = [f"{'Form Type':12}{'Company Name':62}CIK         Date Filed  File Name", "-" * 120]
        for form, cik, filing in filings:
            self.files[self.path(cik)] = filing
            lines.append(f"{form:12}{f'Firm {cik}':62}{cik:<12}{day:%Y%m%d}    {self.path(cik)}")
        self.files[index_path(day)] = "\n".join(lines).encode()

    def path(self, cik):
        return f"edgar/data/{cik}/0000000000-24-{cik:06}.txt"


@contextmanager
def serve_archive():
    archive = Archive()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            path = self.path.removeprefix("/Archives/")
            archive.requests.append((time.monotonic(), path, self.headers["User-Agent"]))
            fault = archive.faults[path].pop(0) if archive.faults[path] else None
            if callable(fault):
                return fault()
            status = fault if isinstance(fault, int) else 200 if path in archive.files else 403
            body = (
                b"<html>Request Rate Threshold Exceeded</html>"
                if status == fault
                else archive.files.get(path, MISSING)
            )
            self.send_response(status)
            if status == 429:
                self.send_header("Retry-After", "1")
            if fault != "cut unannounced":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if str(fault).startswith("cut") else body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        archive.url = f"http://127.0.0.1:{server.server_port}"
        yield archive
        server.shutdown()
