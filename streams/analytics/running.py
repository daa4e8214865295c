"""Runs a named query with its notes, or a user's SQL with its guards."""

import re
from typing import Any

from streams.analytics.catalog import Query
from streams.analytics.session import BadQuery, Refused, Result, Session, Store

VIEWS = (
    *("events", "patients", "stays", "transports", "triages"),
    *("journeys", "incidents", "places", "loads"),
)

_SELECTS = re.compile(r"[(\s]*(SELECT|WITH)\b").match
_INSPECTS = re.compile(r"(SHOW|DESCRIBE|EXPLAIN|EXISTS)\b").match
_NARROWED = "WITH " + ", ".join(
    f"{view} AS (SELECT * FROM {view} WHERE incident IN {{incidents:Array(String)}})"
    for view in VIEWS
)


def run_sql(store: Store, text: str, incidents: list[str]) -> Result:
    if not text.strip(" \t\r\n;"):
        raise BadQuery("the SQL is empty")
    with store.session(read_only=True) as session:
        try:
            statement = _parsed(session, text)
            if incidents and _SELECTS(statement):
                narrowed = f"{_NARROWED}\nSELECT * FROM ({statement})"
                return session.select(narrowed, incidents=incidents)
            return session.select(statement)
        except Refused as error:
            if error.damaged:
                raise
            raise BadQuery(f"the SQL failed: {error.cause}") from None


def _parsed(session: Session, text: str) -> str:
    """By ClickHouse's own parser: one statement, without comments, a clause on each line."""
    statement: str = session.select("SELECT formatQuery({text:String}) AS s", text=text).rows[0][
        "s"
    ]
    if not (_SELECTS(statement) or _INSPECTS(statement)):
        raise BadQuery("the views are read-only; give one SELECT statement")
    # `readonly` does not keep chDB from writing a file.
    if re.search(r"(?m)^\s*(INTO OUTFILE|FORMAT) ", statement):
        raise BadQuery("leave out INTO OUTFILE and FORMAT; use --format and a redirect")
    return statement


def run_named(session: Session, query: Query, parameters: dict[str, Any]) -> Result:
    result = session.select(query.sql, **parameters)
    counts = {
        row.pop("incident"): row for row in session.select(query.basis_sql, **parameters).rows
    }
    zeros = session.select(
        "SELECT incident, zero_at, started_at IS NOT NULL AS declared FROM incidents"
        " WHERE incident IN {incidents:Array(String)} ORDER BY incident",
        incidents=parameters["incidents"],
    )
    result.notes = [f"Formula: {query.formula}", f"Zero time: {query.zero}"]
    if parameters["categories"] or (parameters["start"], parameters["end"]) != (None, None):
        result.notes.append(f"Filters: {query.filters}")
    for zero in zeros.rows:
        left_out = counts.get(zero["incident"], {})
        basis = zero | {"declared": bool(zero["declared"]), "n": left_out.pop("n", 0)}
        basis["left_out"] = {reason: count for reason, count in left_out.items() if count}
        result.basis.append(basis)
        result.notes.append(_basis_note(query, basis))
    return result


def _basis_note(query: Query, basis: dict[str, Any]) -> str:
    start = ""
    if "T0" in query.zero:
        origin = "the declared start" if basis["declared"] else "the first event; no start is set"
        start = (
            f"T0 = {basis['zero_at'].isoformat()} ({origin}); " if basis["zero_at"] else "no T0; "
        )
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in basis["left_out"].items())
    return (
        f"{basis['incident']}: {start}n = {basis['n']:,} ({query.counts}); "
        f"left out: {reasons or 'nothing'}."
    )
