-- Summary: For each minute, the share of patients whose place and category command had right.
-- Formula: Of the patients located or triaged by each full minute, as we know it now, those who had
--   exactly one row in what had been reported by then, with the true status, place or destination,
--   category and death. The replay screen judges alike. A report with no time of receipt counts as
--   known at once, and one that came over six hours after the last event as never. Past seven days,
--   only minutes with a change are listed.
-- Zero time: T0.
-- n: patients
-- Filters: the true category at that minute; the minute.

WITH
    (_millis -> toInt64(ceil(_millis / 60000))) AS next_minute,
    next_minute({start:Nullable(Int64)}) AS first_minute,
    next_minute({end:Nullable(Int64)}) AS end_minute,
    spans AS (
        SELECT incident, span.patient AS patient, span.known AS is_known,
            span.place_right AS has_place, span.category_right AS has_category,
            greatest(next_minute(span.since), ifNull(first_minute, next_minute(span.since))) AS since,
            next_minute(span.until) AS until
        FROM outlooks FINAL ARRAY JOIN outlooks.spans AS span
        WHERE in_incidents(incident) AND in_category(span.category)
            AND (incident, generation) IN (SELECT incident, generation FROM current_marks)
            AND (incident, patient) IN (
                SELECT incident, patient FROM journeys WHERE in_incidents(incident) AND times_exact
            )
            AND ifNull(until > since, true) AND ifNull(since < end_minute, true)
    ),
    changes AS (
        SELECT incident, assumeNotNull(edge.1) AS minute, sum(edge.2) AS d_patients,
            sum(edge.2 * is_known) AS d_known, sum(edge.2 * has_place) AS d_place,
            sum(edge.2 * has_category) AS d_category, sum(edge.2 * has_place * has_category) AS d_both
        FROM spans ARRAY JOIN [(since, 1), (until, -1)] AS edge
        WHERE edge.1 IS NOT NULL
        GROUP BY incident, minute
    ),
    levels AS (
        SELECT
            incident,
            minute,
            sum(d_patients) OVER so_far AS patients,
            sum(d_known) OVER so_far AS known,
            sum(d_place) OVER so_far AS place_right,
            sum(d_category) OVER so_far AS category_right,
            sum(d_both) OVER so_far AS both_right,
            leadInFrame(minute, 1, minute + 1) OVER whole - minute AS lasts,
            max(minute) OVER whole - min(minute) OVER whole AS length
        FROM changes
        WINDOW so_far AS (PARTITION BY incident ORDER BY minute),
            whole AS (PARTITION BY incident ORDER BY minute ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
    ),
    each_minute AS (
        SELECT *, fromUnixTimestamp64Milli(toInt64((minute + step) * 60000), 'UTC') AS at
        FROM levels ARRAY JOIN range(toUInt32(if(length > 7 * 1440, 1, lasts))) AS step
    )
-- Result
SELECT
    incident, at, minutes_between(zero_at, at) AS minutes, patients, known, place_right,
    category_right, both_right AS correct, share_of(both_right, patients) AS share
FROM each_minute INNER JOIN zeros USING incident
WHERE in_period(at)
ORDER BY incident, at
-- Basis
SELECT
    incident,
    countIf((incident, patient) IN (SELECT incident, patient FROM spans)) AS n,
    countIf(NOT times_exact) AS `with an estimated time`,
    countIf(status = 'unlocated' AND triage IS NULL) AS `neither located nor triaged`
FROM journeys
WHERE in_incidents(incident)
GROUP BY incident
