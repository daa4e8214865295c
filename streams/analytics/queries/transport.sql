-- Summary: Transports and their duration, by route and vehicle.
-- Formula: Next arrival - departure, for each patient carried. The route ends where the patient
--   arrived, else where they were sent. One on which the patient died is not unconfirmed.
-- Zero time: the departure.
-- n: transports with two exact ends
-- Filters: the category at departure; the departure.

WITH
    chosen AS (
        SELECT *, coalesce(reached, destination) AS route_end FROM transports
        WHERE in_incidents(incident) AND in_category(category) AND in_period(left_at)
    )
-- Result
SELECT
    incident,
    origin,
    route_end AS destination,
    vehicle,
    count() AS transports,
    countIf(category = 'red') AS red,
    countIf(category = 'yellow') AS yellow,
    countIf(category = 'green') AS green,
    count(minutes) AS n,
    quantileExactInclusive(0.5)(minutes) AS median_minutes,
    min(minutes) AS min_minutes,
    max(minutes) AS max_minutes,
    countIf(reached IS NULL AND died_at IS NULL) AS unconfirmed,
    countIf(chosen.diverted) AS diverted,
    count(died_at) AS died_on_the_way
FROM chosen
GROUP BY incident, origin, route_end, vehicle
ORDER BY incident, origin, route_end, vehicle
-- Basis
SELECT
    incident,
    count(minutes) AS n,
    countIf(reached IS NULL AND died_at IS NULL) AS `without a confirmed arrival`,
    countIf(reached IS NULL AND died_at IS NOT NULL) AS `on which the patient died`,
    countIf(reached IS NOT NULL AND minutes IS NULL) AS `with an estimated time`
FROM chosen
GROUP BY incident
