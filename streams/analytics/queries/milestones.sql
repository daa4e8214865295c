-- Summary: First and last triage, first departure, first hospital arrival, and declared milestones.
-- Formula: The earliest, median or latest over patients of: the first triage; the first departure
--   from the scene (with no scene on record, the first departure); the first departure in a named
--   vehicle; the first hospital arrival. So last_triage is when the last patient was first triaged.
--   A median or last time is final only if no living patient is pending: not triaged, still on the
--   site, or with no hospital arrival and not known to be anywhere else off the site.
-- Zero time: T0.
-- n: patients with at least one of these times
-- Filters: the present category; the time of each patient's step.

WITH
    chosen AS (
        SELECT * FROM journeys
        WHERE in_incidents(incident) AND in_category(triage)
    ),
    steps AS (
        SELECT
            incident,
            step.1 AS name,
            count() AS n,
            min(step.2) AS earliest,
            fromUnixTimestamp64Milli(
                toInt64(quantileExactInclusive(0.5)(toFloat64(toUnixTimestamp64Milli(step.2)))), 'UTC'
            ) AS middle,
            max(step.2) AS latest
        FROM chosen
        ARRAY JOIN [
            ('triage', first_triage_at), ('departure', departed_at),
            ('transport', carried_at), ('hospital_arrival', hospital_at)
        ] AS step
        WHERE step.2 IS NOT NULL AND in_period(step.2)
        GROUP BY incident, name
    ),
    waiting AS (
        SELECT incident, step.1 AS name, countIf(step.2) AS pending
        FROM chosen
        ARRAY JOIN [
            ('triage', triage IS NULL AND NOT deceased),
            ('departure', ifNull(site = 'remaining', false)),
            ('hospital_arrival', awaits_hospital(hospital, site, unaccounted))
        ] AS step
        GROUP BY incident, name
    ),
    wanted AS (
        SELECT incident, which.1 AS extreme, which.2 AS name, rank
        FROM zeros
        ARRAY JOIN [
            ('first', 'triage'), ('median', 'triage'), ('last', 'triage'),
            ('first', 'departure'), ('last', 'departure'), ('first', 'transport'),
            ('first', 'hospital_arrival'), ('last', 'hospital_arrival')
        ] AS which, range(8) AS rank
    ),
    moments AS (
        SELECT
            incident,
            concat(extreme, '_', name) AS milestone,
            multiIf(extreme = 'first', earliest, extreme = 'last', latest, middle) AS at,
            toNullable(n) AS n,
            false AS declared,
            rank,
            toNullable(if(extreme = 'first', 0, pending)) AS pending
        FROM (SELECT * FROM wanted LEFT JOIN waiting USING (incident, name)) AS asked
        LEFT JOIN steps USING (incident, name)
        UNION ALL
        SELECT incident, said.name, fromUnixTimestamp64Milli(said.at, 'UTC') AS at, NULL, true, 8, NULL
        FROM current_marks ARRAY JOIN milestones AS said
        WHERE in_incidents(incident) AND in_period(at)
    )
-- Result
SELECT
    incident, milestone, at, minutes_between(zero_at, at) AS minutes, n, declared, pending,
    toBool(at IS NOT NULL AND ifNull(pending, 0) = 0) AS final
FROM moments INNER JOIN zeros USING incident
ORDER BY incident, rank, at, milestone
-- Basis
SELECT
    incident,
    countIf(arrayExists(
        time -> time IS NOT NULL AND in_period(time),
        [first_triage_at, departed_at, carried_at, hospital_at]
    )) AS n,
    countIf(first_triage IS NULL) AS `never triaged`,
    countIf(first_triage IS NOT NULL AND first_triage_at IS NULL) AS `first triages without an exact time`,
    countIf(departed AND departed_at IS NULL) AS `departures without an exact time`,
    countIf(hospital IS NOT NULL AND hospital_at IS NULL) AS `hospital arrivals without an exact time`
FROM chosen
GROUP BY incident
