import json
import os
from argparse import ArgumentParser
from collections import defaultdict
from pathlib import Path
from typing import IO, Any, cast

from classifier.evaluation.report import html_report
from classifier.evaluation.tables import means
from classifier.registry import METHODS
from reviewer.core.commands import DeepIACommand, progress_bar
from reviewer.core.errors import Refusal
from reviewer.evaluation.cost_tables import read_amounts, read_rates
from reviewer.evaluation.panel import read_panel
from reviewer.evaluation.services import DEFAULT_METHODS, DEFAULT_RUNS, describe_failures, evaluate
from reviewer.evaluation.terminal import print_results
from reviewer.firms.importing.arguments import add_table_options, table_options
from reviewer.schemes.services import scheme_named


class Command(DeepIACommand):
    help = "Compare DeepIA with other methods on a table of coded firms."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="a table with firm_id, text, code and, if there are several, period")
        add("--scheme", required=True, metavar="NAME")
        add("--level", required=True, type=int, metavar="N", help="the focal level, counted from 1")
        add(
            "--methods",
            default=",".join(DEFAULT_METHODS),
            metavar="A,B",
            help=f"all, or some of {', '.join(METHODS)}; default %(default)s",
        )
        add("--runs", type=int, default=DEFAULT_RUNS, metavar="N", help="default %(default)s")
        add("--train-until", metavar="P", help="test on the period after P; default: the last with new firms")
        add("--folds", type=int, metavar="N", help="cross-validate in N folds; the default with one period")
        add(
            "--set",
            action="append",
            default=[],
            dest="fixed",
            metavar="METHOD.SETTING=VALUE",
            help="set a value instead of tuning it, such as ulmfit.weights=FOLDER",
        )
        add("--amounts", metavar="COLUMN", help="report the cost of wrong codes, using this column's amounts")
        add(
            "--rates",
            type=Path,
            metavar="FILE",
            help="a table of code and rate; default: US tax rates of 2013",
        )
        add("--json", action="store_true", dest="as_json", help="print each method's means, not tables")
        add("--details", type=Path, metavar="FILE", help="write every figure here, as JSON")
        add("--report", type=Path, metavar="FILE", help="write an HTML report here")
        add_table_options(parser)

    def handle(
        self, *, file: Path, level: int, amounts: str | None, rates: Path | None, **options: Any
    ) -> None:
        if rates and not amounts:
            raise Refusal("--rates needs --amounts, the column that the rates apply to.")
        _check_outputs([options["details"], options["report"]], inputs=[file, rates])
        scheme, names = scheme_named(options["scheme"]), options["methods"].replace(",", " ").lower().split()
        reading = table_options(options)
        with progress_bar() as report:
            report(0, "Reading")
            results = evaluate(
                panel=read_panel(file, scheme, level, **reading),
                level=level,
                methods=list(METHODS) if names == ["all"] else names,
                runs=options["runs"],
                train_until=options["train_until"],
                folds=options["folds"],
                settings=_settings(options["fixed"]),
                amounts=read_amounts(file, amounts, **reading) if amounts else None,
                rates=read_rates(rates, scheme) if rates else None,
                report=report,
            )
        if options["as_json"]:
            self.stdout.write(json.dumps(means(results), indent=2))
            for note in results["notes"]:
                self.stderr.write(note, str)
        else:
            print_results(results, cast(IO[str], self.stdout))
        if options["details"]:
            options["details"].write_text(json.dumps(results, indent=2) + "\n", encoding="utf-8")
        if options["report"]:
            options["report"].write_text(html_report(results), encoding="utf-8")
        if results["failures"]:
            raise Refusal(describe_failures(results))


def _settings(given: list[str]) -> dict[str, dict[str, str]]:
    settings: dict[str, dict[str, str]] = defaultdict(dict)
    for each in given:
        target, _, value = each.partition("=")
        method, _, setting = target.partition(".")
        if not (method and setting and value):
            raise Refusal(f"--set {each}: write METHOD.SETTING=VALUE, such as svm.penalty=0.001.")
        settings[method][setting] = value
    return settings


def _check_outputs(outputs: list[Path | None], inputs: list[Path | None]) -> None:
    """Check that the output files can be written, before hours of work are spent."""
    taken = [path.resolve() for path in inputs if path]
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise Refusal(f"{path} is named twice, and would be overwritten. Name another file.")
        writable = os.access(path if path.exists() else path.parent, os.W_OK)
        if path.is_dir() or not path.parent.is_dir() or not writable:
            raise Refusal(f"{path} cannot be written. Name a file in a folder that exists.")
        taken.append(path.resolve())
