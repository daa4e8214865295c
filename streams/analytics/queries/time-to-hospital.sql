-- Summary: Minutes until the first hospital arrival, by category.
-- Formula: First arrival at a place of kind hospital - T0, by the category held on arriving (for
--   who had none yet, the first triage). Who died on the way counts as that alone, wherever the body
--   went. Of those with no arrival, the living who are on the site, in transit or not located are pending.
-- Zero time: T0.
-- n: patients with an exact hospital arrival
-- Filters: the category on arriving; the arrival.

WITH
    chosen AS (
        SELECT *,
            if(hospital IS NULL, triage, hospital_category) AS category,
            minutes_between(zero_at, hospital_at) AS minutes
        FROM journeys INNER JOIN zeros USING incident
        WHERE in_incidents(incident) AND in_category(category) AND in_period(hospital_at)
    )
-- Result
SELECT
    incident,
    category,
    count() AS patients,
    count(minutes) AS n,
    quantileExactInclusive(0.5)(minutes) AS median_minutes,
    quantileExactInclusive(0.25)(minutes) AS q1_minutes,
    quantileExactInclusive(0.75)(minutes) AS q3_minutes,
    min(minutes) AS min_minutes,
    max(minutes) AS max_minutes,
    countIf(hospital IS NULL AND NOT chosen.died_on_the_way) AS not_arrived,
    countIf(hospital IS NULL AND chosen.died_on_the_way) AS died_on_the_way,
    countIf(awaits_hospital(hospital, site, unaccounted)) AS pending
FROM chosen
GROUP BY incident, category
ORDER BY incident, category_order(category)
-- Basis
SELECT
    incident,
    count(minutes) AS n,
    countIf(hospital IS NULL AND NOT died_on_the_way) AS `never recorded at a place of kind hospital`,
    countIf(hospital IS NULL AND died_on_the_way) AS `who died on the way`,
    countIf(hospital IS NOT NULL AND minutes IS NULL) AS `arrivals without an exact time`
FROM chosen
GROUP BY incident
