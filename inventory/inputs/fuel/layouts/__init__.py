"""The layouts of fuel table that are read. Each is a module that offers one `Layout`, and has a line in LAYOUTS."""

from inventory.core.errors import InputError, Problems
from inventory.core.notes import Notes
from inventory.inputs.fuel.layouts import annex_i, ceads, chinese_balance, eurostat, general, seds, un_energy
from inventory.inputs.tables.entries import Entry, FuelFile, Layout

# The first that recognises a file reads it. The general table takes any file, so it stays last.
LAYOUTS = [
    ceads.LAYOUT,
    eurostat.LAYOUT,
    annex_i.LAYOUT,
    un_energy.LAYOUT,
    seds.LAYOUT,
    chinese_balance.LAYOUT,
    general.LAYOUT,
]


def read_entries(file: FuelFile, problems: Problems, notes: Notes) -> list[Entry]:
    layout = next(layout for layout in LAYOUTS if layout.recognises(file))
    _refuse_settings_of_others(file, layout)
    return list(layout.entries(file, problems, notes))


def _refuse_settings_of_others(file: FuelFile, layout: Layout) -> None:
    for other in LAYOUTS:
        foreign = [name for name in other.own_settings if name not in layout.own_settings]
        if any(getattr(file.settings, name) for name in foreign):
            ending = "does not apply. Remove it." if len(foreign) == 1 else "do not apply. Remove them."
            raise InputError(f"{file.name} is not {other.name}, so {' and '.join(foreign)} {ending}")
