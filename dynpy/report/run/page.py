"""A run as one HTML page: any error, the warnings, the results, and then the model."""

from __future__ import annotations

import base64
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from dynpy.messages.wording import listed
from dynpy.model.symbols import FORCING, Kind
from dynpy.report import mathml, page_parts, svg
from dynpy.report.markup import Markup, page, table, tag
from dynpy.report.page_parts import folded, note
from dynpy.report.run import panels, tables, topics
from dynpy.report.run.contents import ModelResults, Picture, RunResults
from dynpy.report.tables import format_number

_STYLE = """
pre { font-size: .82rem; line-height: 1.35; overflow-x: auto; margin: .4rem 0 }
.error { border-left: 4px solid #d1242f; background: var(--faint); padding: .4rem .9rem; margin: .8rem 0 }
.error.pinned { position: sticky; top: 0; z-index: 1; max-height: 40vh; overflow: auto }
.error pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: .88rem }
.warnings ul { white-space: pre-wrap; font: .82rem/1.35 monospace } .warnings li { margin: .3rem 0 }
.verdict { white-space: pre-wrap }
nav a { margin-right: .9em; white-space: nowrap } h2 { margin-top: 1.6rem } th, td { padding-block: .12rem }
.scroll + .scroll { margin-top: .8rem } img { max-width: 100%; height: auto; display: block }
h2.model { font-size: 1.45rem; border-top: 2px solid var(--rule); padding-top: .8rem; overflow-wrap: anywhere }
"""
# These keep a page within a few megabytes. The models of a script share them.
_PANELS, _CELLS, _EQUATION_CHARACTERS, _PRINTED_CHARACTERS = 480, 60_000, 1_200_000, 150_000
_CELLS_IN_A_TABLE = 4000
_FEW_FIGURES, _FEW_EQUATIONS = 3, 30  # so many are unfolded


@dataclass(frozen=True)
class View:
    run: RunResults
    previous: RunResults | None = None  # shown in grey
    images: Mapping[str, bytes | str] = field(default_factory=dict)  # each picture's PNG, or why there is none
    later_error: str = ""  # of a newer run, which left nothing to show in place of this one


def run_page(title: str, body: Sequence[Markup], script: str = "") -> str:
    style = page_parts.STYLE + svg.STYLE + mathml.STYLE + panels.STYLE + tables.STYLE + _STYLE
    return page(title, *body, style=style, script=script)


def run_body(view: View) -> list[Markup]:
    run, parts = view.run, list[Markup]()
    if view.later_error:
        parts.append(_error_box(view.later_error, "Below are the results of the last run that worked.", "pinned"))
    elif run.error:
        parts.append(_error_box(run.error, "Below is what was computed before the error." * bool(run.models)))
    parts += [note(run.occasion)] * bool(run.occasion)
    parts += page_parts.warnings_box(run.warnings)
    if run.pictures:
        shown = (folded(one.title, _image(view, key, one), is_open=True) for key, one in run.pictures.items())
        parts += [tag("h2", "Figures"), *page_parts.long_list(list(shown))]
    for model in run.models:
        parts += [tag("h2", model.name, class_="model")] * (model.name != run.title)
        parts += _model(view, model)
    if run.printed.strip():
        parts += [tag("h2", "Log"), folded("What the run printed", _printed(run.printed), is_open=not run.models)]
    return [*parts, page_parts.signature()]


def _error_box(error: str, remark: str, kind: str = "") -> Markup:
    return tag(
        "div", tag("b", "The run failed"), tag("pre", error), note(remark), class_=f"error {kind}".strip(), role="alert"
    )


def _printed(text: str) -> Markup:
    half = _PRINTED_CHARACTERS // 2
    return tag("pre", text if len(text) <= 2 * half else f"{text[:half]}\n\n[the .log file has all]\n\n{text[-half:]}")


def _model(view: View, model: ModelResults) -> list[Markup]:
    previous, sharing = view.previous.model(model.name) if view.previous else None, len(view.run.models)
    sections = _results(view, model, previous)
    sections[topics.ESTIMATES] += _densities(model)
    sections[topics.CALIBRATION] = tables.calibration(model, previous)
    sections[topics.STEADY_STATE] = tables.steady_state(model, previous)
    sections[topics.ROOTS] = tables.roots(model)
    equations = mathml.listing(model.definition, _EQUATION_CHARACTERS // sharing)
    sections["Equations"] = page_parts.long_list(equations) if len(equations) > _FEW_EQUATIONS else equations
    anchors = {title: f"{model.name}-{title}".replace(" ", "-") for title in sections}
    filled = {title: parts for title, parts in sections.items() if parts}
    links = (part for title in filled for part in (tag("a", title, href=f"#{anchors[title]}"), " "))
    headed = (part for title, parts in filled.items() for part in (tag("h2", title, id=anchors[title]), *parts))
    return [tag("p", _summary(model), *_changes(model, previous)), tag("nav", *links), *headed]


def _summary(model: ModelResults) -> str:
    definition = model.definition
    kinds = {"variable": [Kind.ENDOGENOUS], "exogenous variable": FORCING, "parameter": [Kind.PARAMETER]}
    counts = {noun: len(definition.symbols.names(*kind)) for noun, kind in kinds.items()}
    sizes = listed(f"{count:,} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
    return f"A model in {'continuous' if definition.file.continuous else 'discrete'} time, with {sizes}."


def _changes(model: ModelResults, previous: ModelResults | None) -> list[str]:
    if not previous:
        return []
    changed = tables.changes(model.parameters, previous.parameters)
    words = [f"{name} from {old} to {new}" for name, (old, new) in changed.items()]
    return [" ", tag("b", f"Changed: {listed(words)}.")] if words else []


def _results(view: View, model: ModelResults, previous: ModelResults | None) -> dict[str, list[Markup]]:
    """The figures and tables under each heading. The main ones come first."""
    items: dict[str, list[tuple[str, str, Sequence[Markup]]]] = {topic: [] for topic in topics.TOPICS}
    for key, title, content in _items(view, model, previous):
        items[topics.topic_of(key)].append((key, title, content))
    sections = {}
    for topic, found in items.items():
        found.sort(key=lambda item: not topics.is_main(item[0]))
        is_few = sum("IRF_" in key for key, _, _ in found) <= _FEW_FIGURES
        folds = [
            folded(title, *parts, is_open=not index or topics.is_main(key) or (is_few and key.startswith("IRF_")))
            for index, (key, title, parts) in enumerate(found)
        ]
        sections[topic] = page_parts.long_list(folds)
    return sections


def _items(view: View, model: ModelResults, previous: ModelResults | None) -> Iterator[tuple[str, str, list[Markup]]]:
    """Each with its key and its title."""
    sharing = len(view.run.models)
    most = panels.panels_each(list(model.figures.values()), _PANELS // sharing)
    for key, figure in model.figures.items():
        meaning = model.long_name(key.partition("IRF_")[2])
        drawn = panels.drawn(model, figure, previous.figures.get(key) if previous else None, most)
        yield key, (figure.chart.title or key) + f" ({meaning})" * bool(meaning), drawn
    for key, picture in model.pictures.items():
        yield key, picture.title, [_image(view, f"{model.name}/{key}", picture)]
    cells = min(_CELLS_IN_A_TABLE, _CELLS // sharing // max(len(model.tables), 1))
    for key, found in model.tables.items():
        if found.values.size and topics.topic_of(key) not in (topics.STEADY_STATE, topics.ROOTS):
            verdict = [tag("p", text, class_="verdict") for text in [model.verdicts.get(key)] if text]
            shown = [*verdict, *tables.any_table(model, found, key, cells), *map(note, topics.explanation(key))]
            yield key, topics.table_title(model, key), shown


def _densities(model: ModelResults) -> list[Markup]:
    rows = [(method, format_number(value, ".3f")) for method, value in model.densities.items()]
    return [folded("The log density of the data", table(["method", "value"], rows), is_open=True)] * bool(rows)


def _image(view: View, key: str, picture: Picture) -> Markup:
    if not isinstance(png := view.images.get(key), bytes):
        return note(png or "This figure is being drawn.")
    return tag("img", src=f"data:image/png;base64,{base64.b64encode(png).decode()}", alt=picture.title)
