-- Summary: How long each agency took to report.
-- Formula: reported_at - at of each report about a patient, by source. A fact from two sources
--   counts for both. GPS fixes, model answers, retracted reports and corrections take no part.
-- Zero time: the event.
-- n: reports with an exact time and a time of receipt
-- Filters: the present category; the event.

WITH
    chosen AS (
        SELECT
            incident,
            report.source AS source,
            report.reported_at IS NOT NULL AS stamped,
            time_estimated,
            if(time_estimated, NULL, (report.reported_at - millis) / 60000) AS minutes
        FROM facts ARRAY JOIN reports AS report
        WHERE in_incidents(incident) AND NOT retracted AND kind NOT IN ('retraction', 'acknowledgement')
            AND NOT JSONHas(body, 'replaces') AND NOT JSONHas(body, 'corrects')
            AND NOT JSONExtractBool(body, 'reference')
            AND in_period(fromUnixTimestamp64Milli(millis, 'UTC'))
            AND (incident, patient) IN (
                SELECT incident, patient FROM patients WHERE in_incidents(incident) AND in_category(triage)
            )
    )
-- Result
SELECT
    incident,
    source,
    count() AS reports,
    count(minutes) AS n,
    quantileExactInclusive(0.5)(minutes) AS median_minutes,
    quantileExactInclusive(0.9)(minutes) AS p90_minutes,
    max(minutes) AS max_minutes
FROM chosen
GROUP BY incident, source
ORDER BY incident, source
-- Basis
SELECT
    incident,
    count(minutes) AS n,
    countIf(NOT stamped) AS `without a time of receipt`,
    countIf(stamped AND time_estimated) AS `with an estimated time or a clock that ran ahead`
FROM chosen
GROUP BY incident
