"""The steps from a study's tables to a `Panel`, keeping what each step found."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ..core.arguments import Array
from ..core.errors import InputError, counted, listing
from ..core.limits import MAX_SYMPTOMS, refuse_above
from ..data.panel import Panel
from ..data.provenance import Provenance
from .files.sources import Sources, load
from .files.table import Table, refuse_many_cells
from .layout import selection
from .layout.arrangement import Layout, Wave, find_layout
from .layout.people import (
    everyone,
    identify,
    one_row_each,
    refuse_repeats,
    refuse_scores,
    scored,
    without_empty_repeats,
)
from .naming import wave_order
from .naming.names import expand
from .options import Options
from .sheet import Sheet, read_sheet
from .values.cells import Converter
from .values.covariates import covariate_columns, read_covariates
from .values.grid import Grid, check_range, read_scores
from .values.keying import choose_anchors, item_notes, reversal_note, reverse_keyed, shifted_waves


@dataclass
class Study:
    """What is known so far. After an error it still holds what the earlier steps found."""

    options: Options
    tables: list[Table] = field(default_factory=list)
    sheet: Sheet = field(default_factory=Sheet)
    layout: Layout | None = None
    waves: list[Wave] = field(default_factory=list)
    symptoms: dict[str, str] = field(default_factory=dict)
    reverse: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self, data: Sources) -> Panel:
        """Run every step."""
        loaded = load(data, self.options, self.notes)
        self.tables = [table for _, table in loaded]
        self.sheet = read_sheet(self.options.symptoms, self.notes)
        layout = self.layout = find_layout(loaded, self.options, self.sheet.names, self.notes)
        likely = self._find_items(layout)
        ids = dict(
            zip((w.name for w in layout.waves), identify(layout.waves, self.notes), strict=True)
        )
        grid = self._match_people(layout, ids, likely)
        self._settle_symptoms(layout, grid)
        names, items = list(self.symptoms), list(self.symptoms.values())
        # Refused only now, so that an inspection of such a file still finds its symptoms.
        if self.options.duplicates == "error":
            visits = [without_empty_repeats(w, ids[w.name], items, []) for w in self.waves]
            refuse_repeats(layout, self.waves, visits)
        values = read_scores(grid, items, self.notes)
        strays = check_range(grid, items, values, self.options.scale)
        kept = [wave.name for wave in self.waves]
        self.warnings += strays + shifted_waves(values, kept)
        values, turned = reverse_keyed(values, names, self.reverse, self.options, bool(strays))
        anchors, why = choose_anchors(values, names, self.sheet.column("anchor"), self.options)
        self.notes += [reversal_note(turned)] if turned else []
        sources = self.waves + [wave for wave in layout.waves if wave.name not in kept]
        covariates = read_covariates(
            sources,
            [ids[wave.name] for wave in sources],
            grid.people,
            self.options,
            self.notes,
            self.warnings,
        )
        people = grid.people
        if self.waves[0].id is None:
            order = _by_value(values, names, covariates)
            values, people, covariates = values[order], people[order], covariates.iloc[order]
        self.notes += item_notes(values, names)
        return Panel(
            values,
            symptoms=names,
            anchors=anchors,
            modules=self.sheet.column("module") or None,
            labels=self.labels() or None,
            weights=self.sheet.column("weight") or None,
            candidates=self.candidates(),
            scale=self.options.scale,
            waves=kept,
            ids=people,
            covariates=covariates,
            notes=dict.fromkeys([*why, *self.warnings, *self.notes]),
            provenance=Provenance((turned,) if turned else ()),
        )

    def labels(self) -> dict[str, str]:
        """Labels from the symptom sheet, or else from the file if they tell the items apart."""
        wave = self.waves[0]
        own = {
            n: wave.table.labels.get(wave.items.get(i, ""), "") for n, i in self.symptoms.items()
        }
        own = {name: label for name, label in own.items() if label}
        return (own if len(set(own.values())) == len(own) else {}) | self.sheet.column("label")

    def candidates(self) -> list[str]:
        """Symptoms that may be targets. A blank cell means no only beside a yes and no "no"."""
        marked = self.sheet.column("candidate")
        blank = not marked or not all(marked.values())
        return [name for name in self.symptoms if marked.get(name, blank)]

    def _find_items(self, layout: Layout) -> list[str]:
        """Choose the waves and the items that may be symptoms; return the likeliest of those."""
        waves = layout.waves
        if self.sheet.names:
            self.symptoms = selection.named_items(self.sheet, waves)
            # Another questionnaire in a wide file may have waves of its own.
            if layout.kind == "wide":
                waves = [w for w in waves if not set(self.symptoms.values()).isdisjoint(w.items)]
        likely = list(self.symptoms.values()) or selection.likely_items(waves)
        if layout.kind == "long" and not self.options.waves:
            waves = self._with_scores(waves, likely)
        by_name = {wave.name: wave for wave in waves}
        kept = wave_order.chosen(list(by_name), self.options.waves, layout.ordered)
        self.waves = [by_name[name] for name in kept]
        if self.options.waves and wave_order.against_their_names(kept):
            self.warnings.append(
                f"The waves were taken in the order given ({listing(kept, 12)}), which goes "
                "against their names. If the names are right, this analysis runs backwards in time."
            )
        if dropped := [name for name in by_name if name not in kept]:
            self.notes.append(
                f"Waves left out: {listing(wave_order.in_order(dropped) or dropped)}."
            )
        if layout.kind == "wide":
            examples = (
                f"{wave.name} (as in {wave.items[item]})"
                for wave in self.waves
                for item in [i for i in (*self.symptoms.values(), *wave.items) if i in wave.items][
                    :1
                ]
            )
            self.notes.append(f"The waves, first to last, are {listing(examples)}.")
        covariates = list(covariate_columns(layout.waves, self.options))
        if not self.sheet.names:
            self.symptoms = {item: item for item in selection.all_items(self.waves)}
        for name, item in list(self.symptoms.items()):
            if item in covariates:
                if name in self.sheet.names:
                    raise InputError(f"{name} is both a symptom and a covariate. Choose one role.")
                del self.symptoms[name]
        return likely

    def _with_scores(self, waves: list[Wave], items: list[str]) -> list[Wave]:
        """The waves less events, such as consent, at which nobody was asked about symptoms."""
        empty = [wave.name for wave in waves if not scored(wave, items).any()]
        if not empty or len(waves) - len(empty) < 2:
            return waves
        self.notes.append(f"Waves left out because they hold no scores: {listing(empty)}.")
        return [wave for wave in waves if wave.name not in empty]

    def _match_people(self, layout: Layout, ids: dict[Any, pd.Series], likely: list[str]) -> Grid:
        items = list(self.symptoms.values())
        for undated in layout.undated:
            refuse_scores(undated, items, layout.wave_column, self.notes)
        visits = [without_empty_repeats(w, ids[w.name], likely, self.notes) for w in self.waves]
        rows = [
            one_row_each(layout, wave, column, items, self.options, self.notes)
            for wave, column in zip(self.waves, visits, strict=True)
        ]
        waves, present = [wave for wave, _ in rows], [index for _, index in rows]
        people = everyone(waves, present, self.notes)
        if others := set().union(*(column.dropna() for column in ids.values())) - set(people):
            who = counted(len(others), "person", "people")
            self.notes.append(f"Left out {who} with no row at the chosen waves.")
        if self.options.by_position and len(self.tables) > 1:
            self.notes.append("Rows were paired by position, as asked.")
        refuse_many_cells(len(people) * len(waves) * len(items), "the panel")
        slots = [people.get_indexer(index) for index in present]
        commas = any(table.decimal_commas for table in self.tables)
        return Grid(waves, slots, people, Converter(self.options, commas))

    def _settle_symptoms(self, layout: Layout, grid: Grid) -> None:
        """Leave out what is plainly no symptom, unless the user named it."""

        def scores(item: str) -> tuple[Array, int]:
            values, unread = grid.item(item)
            return values, int(unread.sum())

        items = list(self.symptoms.values())
        named = [item for name, item in self.symptoms.items() if name in self.sheet.names]
        reasons = {}
        if len(named) < len(items) and not self._listed():
            reasons = selection.not_symptoms(items, self.waves, scores)
            reasons = {item: reason for item, reason in reasons.items() if item not in named}
            self.symptoms = {n: item for n, item in self.symptoms.items() if item not in reasons}
        self._note_columns(layout, reasons)
        names = list(self.symptoms)
        if len(names) < 2:
            found = listing(f"{column} ({reason})" for column, reason in self.left_out.items())
            raise InputError(
                f"A network needs two or more symptoms at every wave; found "
                f"{listing(names) or 'none'}.{f' Left out: {found}.' if found else ''} Name them "
                f"with {selection.CHOOSE}. If their names change between waves, state each wave's "
                "columns (--columns)."
            )
        refuse_above(len(names), MAX_SYMPTOMS, "Symptoms", f"Choose some with {selection.CHOOSE}.")
        marked = [name for name, yes in self.sheet.column("reverse").items() if yes]
        asked = expand(self.options.reverse, names, "reverse (--reverse)", "symptom")
        self.reverse = [name for name in names if name in marked or name in asked]
        selection.require_everywhere(self.symptoms, self.waves, bool(self.options.columns))
        if named or self._listed():
            kept = {item: grid.item(item)[0] for item in self.symptoms.values()}
            if sums := selection.totals(kept):
                self.warnings.append(
                    f"{listing(sums)} seems to be a total of other items. A total among its own "
                    "items distorts the network; if so, leave it out of symptoms (--symptoms)."
                )
        if not self.sheet.names and not self._listed():
            self.notes.append(
                f"Took {len(names)} items as symptoms: {listing(names, 24)}. "
                "To choose, give symptoms (--symptoms)."
            )
            if odd := selection.unnumbered(names):
                self.warnings.append(
                    f"Taken as symptoms, although not numbered like the other items: "
                    f"{listing(odd)}. If that is wrong, choose with {selection.CHOOSE}."
                )

    def _listed(self) -> bool:
        return any(not isinstance(entry, str) for entry in self.options.columns.values())

    def _note_columns(self, layout: Layout, reasons: dict[str, str]) -> None:
        """Name every column that is not used."""
        used = {layout.wave_column, *(wave.id for wave in layout.waves)}
        used.update(*covariate_columns(layout.waves, self.options).values())
        used.update(w.items.get(item) for w in layout.waves for item in self.symptoms.values())
        why = {w.items[i]: r for w in layout.waves for i, r in reasons.items() if i in w.items}
        default = "not among the symptoms" if self.sheet.names else "no wave in its name"
        columns = dict.fromkeys(column for table in self.tables for column in table.columns)
        self.left_out = {c: why.get(c, default) for c in columns if c not in used}
        groups: dict[str, list[str]] = {}
        for column, reason in self.left_out.items():
            groups.setdefault(reason, []).append(column)
        if groups:
            parts = [f"{listing(members, 6)} ({reason})" for reason, members in groups.items()]
            self.notes.append(f"Columns left out: {'; '.join(parts)}.")


def _by_value(values: Array, names: list[str], covariates: pd.DataFrame) -> Array:
    """An order of people that depends on neither the order of rows nor that of columns."""
    scores = values[..., np.argsort(names)].reshape(len(values), -1)
    return np.lexsort(np.column_stack([scores, covariates.sort_index(axis=1)]).T[::-1])
