"""What each part of the default model adds: ``python -m benchmarks.ablation [--encoder FOLDER]``.

Figures are the model's held-out predictions for every firm of the training periods. No test firm is read.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace

from benchmarks.data import Row
from benchmarks.methods import fit_rows, measure, print_header, print_row
from benchmarks.panels import Split, gics_split, latest, naics_split, titles_only
from classifier import IndustryTree
from classifier.deepia.evidence.industry_vectors import IndustryVectors
from classifier.deepia.evidence.regression import Regression
from classifier.deepia.features import Source
from classifier.deepia.model import SOURCES, DeepIA

FIGURES = ("accuracy", "macro-F1", "at 60%")


def using(sources: list[Source]) -> type[DeepIA]:
    class Ablated(DeepIA):
        def _sources(self) -> list[Source]:
            return sources

    return Ablated


def flat(tree: IndustryTree, level: int) -> IndustryTree:
    """The focal industries side by side, each with the text of all that lay below it."""
    industries = []
    for industry in tree.industries[tree.span(level)]:
        below = [industry, *(tree[code] for code in tree.descendants(industry.code))]
        listed = tuple(text for each in below for text in (each.title, *each.examples, *each.index_entries))
        definition = "\n".join(dict.fromkeys(each.definition for each in below))
        industries.append(replace(industry, parent=None, definition=definition, index_entries=listed))
    return IndustryTree(industries)


def variants(split: Split, level: int, encoder: str | None) -> Iterator[tuple[str, DeepIA, list[Row]]]:
    tree, rows, _ = split
    focal = [row._replace(code=tree.roll_up(row.code, level)) for row in rows]
    yield "the whole model", DeepIA(tree, level), rows
    yield "no built-in index", DeepIA(tree, level, built_in_index=False), rows
    yield (
        "no definitions or index of any kind: titles only",
        DeepIA(titles_only(tree), level, built_in_index=False),
        rows,
    )
    yield "no codes below the focal level", DeepIA(tree, level), focal
    yield "no structure and no built-in index", DeepIA(flat(tree, level), 1, built_in_index=False), focal
    yield "no time: one period", DeepIA(tree, level), [row._replace(period="1") for row in latest(rows)]
    for source in SOURCES:
        yield (
            f"no `{source.name}`",
            using([each for each in SOURCES if each is not source])(tree, level),
            rows,
        )
    for source in (IndustryVectors, Regression):
        yield f"`{source.name}` alone", using([source])(tree, level), rows
    if encoder:
        yield "with the encoder", DeepIA(tree, level, encoder=encoder), rows


def figures(model: DeepIA, rows: list[Row]) -> list[float]:
    firms, held_out = {row.firm_id: row for row in latest(rows)}, fit_rows(model, rows).held_out_
    suggestions = [[(each.code, each.score)] for each in held_out]
    measured = measure(model.tree, model.level, [firms[each.firm_id] for each in held_out], suggestions)
    return [measured[name] for name in FIGURES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--encoder", help="the folder of a sentence-transformers model")
    encoder = parser.parse_args().encoder
    print_header("model", *(f"{panel} {name}" for panel in ("NAICS 3", "GICS 4") for name in FIGURES))
    panels = variants(naics_split(), 3, encoder), variants(gics_split(), 4, encoder)
    for naics, gics in zip(*panels, strict=True):
        print_row([naics[0], *figures(*naics[1:]), *figures(*gics[1:])])


if __name__ == "__main__":
    main()
