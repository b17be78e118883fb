import inventory
from inventory.cli import options
from inventory.cli.console import show_study
from inventory.cli.terminal import output


def command(
    weather: options.Weather,
    samples: options.Samples = None,
    out: options.OptionalOut = None,
    non_detects: options.NonDetects = "zero",
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Refit the line from PM10 to PCDD/F mass on your own samples."""
    study = inventory.fit_pm10(weather, samples, out, non_detects=non_detects, encoding=encoding, decimal=decimal)
    fit = study.tables["fit"]
    show_study(study, fit, out)
    slope = f"{fit['slope'].item():.6g}"
    intercept = f"{fit['intercept'].item():.6g}"
    output.print(
        f"Use it with `pcddf site --pm10-line={slope},{intercept}`, or pm10_line = [{slope}, {intercept}] under [air]."
    )
