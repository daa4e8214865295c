-- Summary: Patients by category and status, and their stays.
-- Formula: Each patient counts once, under the present category and status. The median is over
--   stays with both ends known. The dead keep their status. The living who were never located or are
--   in transit are unaccounted for.
-- Zero time: T0 is shown as zero_at; a stay counts from its arrival.
-- n: patients
-- Filters: the present category; the patient's first event.

WITH
    chosen AS (
        SELECT * FROM journeys
        WHERE in_incidents(incident) AND in_category(triage) AND in_period(seen_at)
    ),
    chosen_stays AS (
        SELECT
            incident,
            count() AS stays,
            count(minutes) AS timed_stays,
            quantileExactInclusive(0.5)(minutes) AS median_stay_minutes
        FROM stays
        WHERE in_incidents(incident) AND (incident, patient) IN (SELECT incident, patient FROM chosen)
        GROUP BY incident
    ),
    counts AS (
        SELECT
            incident,
            count() AS patients,
            countIf(triage = 'red') AS red,
            countIf(triage = 'yellow') AS yellow,
            countIf(triage = 'green') AS green,
            countIf(triage = 'blue') AS blue,
            countIf(triage = 'black') AS black,
            countIf(triage = 'uninjured') AS uninjured,
            countIf(triage = 'other') AS other,
            countIf(triage IS NULL) AS not_triaged,
            countIf(status = 'unlocated') AS unlocated,
            countIf(status = 'at_place') AS at_place,
            countIf(status = 'in_transit') AS in_transit,
            countIf(status = 'released') AS released,
            countIf(chosen.deceased) AS deceased,
            countIf(chosen.died_on_the_way) AS died_on_the_way,
            countIf(chosen.unaccounted) AS unaccounted,
            max(last_at) AS last_event_at
        FROM chosen
        GROUP BY incident
    )
-- Result
SELECT
    zeros.incident AS incident, patients, red, yellow, green, blue, black, uninjured, other,
    not_triaged, unlocated, at_place, in_transit, released, deceased, stays, median_stay_minutes,
    zero_at, last_event_at, died_on_the_way, unaccounted
FROM zeros
LEFT JOIN counts ON zeros.incident = counts.incident
LEFT JOIN chosen_stays ON zeros.incident = chosen_stays.incident
ORDER BY incident
-- Basis
SELECT incident, patients AS n, stays - timed_stays AS `stays without two exact ends (from the median)`
FROM counts LEFT JOIN chosen_stays USING incident
