import inventory
from inventory.cli.console import output, show_lines
from inventory.cli.options import ProjectFile


def command(project: ProjectFile) -> None:
    """Read and validate a project and all its files, and show what was understood."""
    findings = inventory.check(project)
    show_lines("Read", findings.facts)
    show_lines("Assumed", findings.assumptions)
    show_lines("Warning", findings.warnings, "yellow")
    output.print("The project is ready to run.", style="bold")
