"""Fills the report's template."""

from collections import Counter
from datetime import datetime

from jinja2 import Environment, PackageLoader, StrictUndefined

from streams import __version__
from streams.analytics.catalog import QUERIES
from streams.analytics.report import curves, words
from streams.analytics.report.evidence import Evidence, gather
from streams.analytics.report.findings import Finding, findings
from streams.analytics.report.flow import flow
from streams.analytics.report.lanes import lanes
from streams.analytics.report.leaving import headline
from streams.analytics.report.summary import summary
from streams.analytics.report.svg import SHAPES
from streams.analytics.report.targets import Targets
from streams.analytics.service import Analytics
from streams.hub import Hub


def render_report(
    hub: Hub,
    analytics: Analytics,
    incident: str,
    targets: Targets | None = None,
    *,
    names: bool = False,
    zone: str | None = None,
) -> tuple[str, list[Finding]]:
    """The page, and its findings. Patients' names are not even read unless `names`."""
    evidence = gather(hub, analytics, incident, zone, names)
    found = findings(evidence, targets or Targets())
    page = (
        _environment(evidence)
        .get_template("report.html")
        .render(
            evidence=evidence,
            incident=evidence.incident,
            overview=evidence.one("overview"),
            scattered=evidence.scattered,
            summary=" ".join(summary(evidence)),
            headline=headline(evidence),
            findings=found,
            outstanding=sorted(
                evidence.outstanding, key=lambda row: list(SHAPES).index(row["triage"] or "none")
            ),
            unmeasured=_by_reason(found),
            flow=flow(evidence),
            evacuation=curves.evacuation(evidence),
            clearance=curves.clearance(evidence),
            arrivals=curves.arrivals(evidence),
            occupancy=curves.occupancy(evidence),
            awareness=curves.awareness(evidence),
            lanes=lanes(evidence),
            place_kinds=evidence.place_kinds,
            matrix=Counter(
                (r["model_answer"], r["first_triage"]) for r in evidence.journeys if r["verdict"]
            ),
            names=names,
            made_at=hub.now(),
        )
    )
    return page, found


def _by_reason(found: list[Finding]) -> dict[str, list[Finding]]:
    grouped: dict[str, list[Finding]] = {}
    for finding in found:
        if finding.verdict == "unmeasured":
            grouped.setdefault(finding.sentence, []).append(finding)
    return grouped


def _environment(evidence: Evidence) -> Environment:
    zone = evidence.zone
    day = (
        evidence.zero.astimezone(zone).date() if evidence.zero and not evidence.scattered else None
    )

    def clock(moment: datetime | None) -> str:
        """With the date, unless it is T0's."""
        if moment is None:
            return words.MISSING
        local = moment.astimezone(zone)
        return f"{local:%H:%M}" if local.date() == day else f"{local:%Y-%m-%d %H:%M}"

    def dated(moment: datetime) -> str:
        local = moment.astimezone(zone)
        return f"{local.day} {local:%B %Y, %H:%M %Z}"

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "clock": clock,
        "dated": dated,
        "number": words.number,
        "percent": words.percent,
        "some": words.some,
        "listing": words.listing,
        "category_name": words.category_name,
    }
    environment.globals |= {"queries": QUERIES, "shapes": SHAPES, "version": __version__}
    return environment
