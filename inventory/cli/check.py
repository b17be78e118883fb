import inventory
from inventory.cli.console import show_lines
from inventory.cli.options import ProjectFile
from inventory.cli.terminal import output


def command(project: ProjectFile) -> None:
    """Find what is wrong with a project or its files, and show what was read and assumed."""
    findings = inventory.check(project)
    groups = (
        ("Warning", findings.warnings, "yellow"),
        ("Read", findings.facts, None),
        ("Assumed", findings.assumptions, "dim"),
    )
    for heading, lines, style in groups:
        if lines:
            show_lines(heading, lines, style)
            output.print()
    output.print(_verdict(len(findings.warnings)), style="bold")


def _verdict(warnings: int) -> str:
    """The top of a long listing may have scrolled out of sight."""
    ready = "The project is ready to run."
    if not warnings:
        return ready
    which = "the warning" if warnings == 1 else f"the {warnings} warnings"
    return f"{ready} First read {which} at the top."
