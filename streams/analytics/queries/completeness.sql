-- Summary: How much of what should be on record is there.
-- Formula: complete / total, separately for each measure. A patient with only a model answer is on
--   the exercise's roster and counts in the total; a log cannot show anyone else who was never recorded.
--   A provisional number is no unique id, and a stand-in is neither a name nor a birth date. No arrival
--   is expected of someone who died on the way.
-- Zero time: none; these are counts.
-- n: patients
-- Filters: the present category; the patient's first event, or the departure.

WITH
    chosen AS (
        SELECT * FROM journeys
        WHERE in_incidents(incident) AND in_category(triage) AND in_period(seen_at)
    ),
    departures AS (
        SELECT * FROM transports
        WHERE in_incidents(incident) AND in_category(triage) AND in_period(left_at)
    ),
    checks AS (
        SELECT incident, checked.1 AS measure, checked.2 AS passed
        FROM chosen
        ARRAY JOIN [
            ('recorded', recorded),
            ('unique_id', identified),
            ('triaged', triage IS NOT NULL),
            ('located', status != 'unlocated'),
            ('final_disposition', concluded),
            ('exact_times', times_exact),
            ('identified', named)
        ] AS checked
        UNION ALL
        SELECT incident, 'birth_date', birth_date IS NOT NULL FROM patients
        WHERE in_incidents(incident) AND (incident, patient) IN (SELECT incident, patient FROM chosen)
        UNION ALL
        SELECT incident, checked.1, checked.2
        FROM departures
        ARRAY JOIN [
            ('destination', destination IS NOT NULL),
            ('vehicle', if(on_site, NULL, vehicle IS NOT NULL)),
            ('destination_and_vehicle', if(on_site, NULL, destination IS NOT NULL AND vehicle IS NOT NULL)),
            ('confirmed_arrival', if(died_at IS NULL, reached IS NOT NULL, NULL))
        ] AS checked
    ),
    counts AS (
        SELECT incident, measure, countIf(passed) AS complete, count(passed) AS total
        FROM checks GROUP BY incident, measure
    ),
    wanted AS (
        SELECT incident, measure, rank, if(rank BETWEEN 6 AND 9, 'departures', 'patients') AS unit
        FROM zeros
        ARRAY JOIN [
            'recorded', 'unique_id', 'triaged', 'located', 'final_disposition', 'exact_times',
            'destination', 'vehicle', 'destination_and_vehicle', 'confirmed_arrival',
            'identified', 'birth_date'
        ] AS measure, range(12) AS rank
    )
-- Result
SELECT incident, measure, complete, total, unit, share_of(complete, total) AS share
FROM wanted LEFT JOIN counts USING (incident, measure)
ORDER BY incident, rank
-- Basis
SELECT
    incident, n, walks AS `moves on foot within the site (from the vehicle measures)`,
    deaths AS `who died on the way (from confirmed arrivals)`
FROM (SELECT incident, count() AS n FROM chosen GROUP BY incident) AS people
LEFT JOIN (
    SELECT incident, countIf(on_site) AS walks, count(died_at) AS deaths FROM departures GROUP BY incident
) AS moves
USING incident
