"""`tagtrail report`: the after-action report."""

import tomllib
from pathlib import Path

import click

from streams.analytics import Analytics
from streams.analytics.report import TARGETS, Targets, render_report
from streams.cli import options
from streams.cli.export.destination import STANDARD_OUTPUT, one_file
from streams.cli.terminal import Progress, counted, say
from streams.errors import UnreadableInput
from streams.formats.text import decode_text
from streams.hub import Hub


def _target_help() -> str:
    lines = ["\b", "Targets, in minutes after T0 or per cent:"]
    for name, target in TARGETS.items():
        limit = f"{'at least' if target.at_least else 'at most'}, {target.unit}"
        default = "" if target.default is None else f"; default {target.default:g}"
        lines.append(f"  {name:19}{target.title} ({limit}{default})")
    return "\n".join(lines)


@click.command(epilog=_target_help())
@options.incident_option
@click.option(
    "--output",
    "-o",
    type=click.Path(path_type=Path, dir_okay=False, allow_dash=True),
    default="report.html",
    show_default=True,
    help="The HTML file to write; - is standard output.",
)
@click.option(
    "--target",
    "given",
    multiple=True,
    envvar="TAGTRAIL_TARGET",
    metavar="NAME=VALUE",
    help="A target, such as red-cleared=30; the value none takes one away. May be repeated.",
)
@click.option(
    "--targets",
    "file",
    type=click.Path(path_type=Path, exists=True, dir_okay=False),
    envvar="TAGTRAIL_TARGETS",
    help="A TOML file of targets, a NAME = VALUE on each line. --target overrides it.",
)
@click.option("--names", is_flag=True, help="Put patients' names beside their tags.")
@options.zone_option("Zone of the report's times; else the incident's.")
@options.with_hub
def report(
    hub: Hub,
    incident: str | None,
    output: Path,
    given: tuple[str, ...],
    file: Path | None,
    names: bool,
    tz: str | None,
) -> None:
    """Write the after-action report: one HTML file that opens offline and prints well."""
    targets = Targets(_from_file(file) | _from_flags(given))
    name = hub.directory().find(incident)
    with Progress() as progress, Analytics(hub, progress.show) as analytics:
        page, findings = render_report(hub, analytics, name, targets, names=names, zone=tz)
    with one_file(output) as out:
        out.write(page.encode())
    if output != STANDARD_OUTPUT:
        verdicts = [finding.verdict for finding in findings]
        met, missed = verdicts.count("met"), verdicts.count("missed")
        undecided = sum(f.verdict == "open" for f in findings if f.target)
        rest = f", {undecided} open" if undecided else ""
        say(f"Wrote {output}: {counted(met, 'target')} met, {missed} missed{rest}.")
        for finding in findings:
            if finding.name == "site-cleared" and finding.verdict in ("open", "missed"):
                say(f"{finding.title}: {finding.figure}.")


def _from_flags(given: tuple[str, ...]) -> dict[str, float | None]:
    if bare := [each for each in given if "=" not in each]:
        raise click.BadParameter(f"{bare[0]!r} is not NAME=VALUE", param_hint="--target")
    try:
        return Targets(dict(each.split("=", 1) for each in given)).given
    except UnreadableInput as error:
        raise click.BadParameter(str(error), param_hint="--target") from None


def _from_file(file: Path | None) -> dict[str, float | None]:
    try:
        return Targets(tomllib.loads(decode_text(file.read_bytes()).text)).given if file else {}
    except (UnreadableInput, tomllib.TOMLDecodeError, RecursionError) as error:
        raise click.BadParameter(f"{file}: {error}", param_hint="--targets") from None
