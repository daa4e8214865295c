-- Summary: How many patients went from each place to each other.
-- Formula: Patients whose next place after origin was destination. Those sent there and not yet
--   seen count too, and again under unconfirmed, unless they died on the way. A change of area is no move.
-- Zero time: none; these are counts.
-- n: moves
-- Filters: the present category; the departure.

WITH
    chosen AS (
        SELECT * FROM stays
        WHERE in_incidents(incident) AND in_category(triage) AND in_period(left_at)
    )
-- Result
SELECT
    incident,
    place AS origin,
    next_place AS destination,
    min(place_kind) AS origin_kind,
    min(next_kind) AS destination_kind,
    uniqExact(patient) AS patients,
    uniqExactIf(patient, triage = 'red') AS red,
    uniqExactIf(patient, triage = 'yellow') AS yellow,
    uniqExactIf(patient, triage = 'green') AS green,
    countIf(NOT next_reached AND NOT chosen.died_on_the_way) AS unconfirmed,
    countIf(chosen.died_on_the_way) AS died_on_the_way
FROM chosen
WHERE next_place IS NOT NULL
GROUP BY incident, origin, destination
ORDER BY incident, patients DESC, origin, destination
-- Basis
SELECT incident, sum(moves) AS n, sum(unplaced) AS `departures with no known origin or destination`
FROM (
    SELECT incident, count(next_place) AS moves, 0 AS unplaced FROM chosen GROUP BY incident
    UNION ALL
    SELECT incident, 0, countIf(origin IS NULL OR coalesce(reached, destination) IS NULL)
    FROM transports
    WHERE in_incidents(incident) AND in_category(triage) AND in_period(left_at)
    GROUP BY incident
)
GROUP BY incident
