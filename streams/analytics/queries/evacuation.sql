-- Summary: When the site was clear of each category, and who remains.
-- Formula: The site is the scene with its treatment and transfer places. Over all patients but those
--   who died there, by the category held on leaving it for good (or now, if they have not): the
--   latest departure, which is empty while any remains. Who was never located, is on the way to a
--   place of the site or came back to one remains. Who was first seen elsewhere left at an unknown
--   time. The median and quartiles are of departure - T0.
-- Zero time: T0.
-- n: patients who left the site alive or remain
-- Filters: the category on leaving; the departure. Who remains counts from their first event on.

WITH
    chosen AS (
        SELECT *, minutes_between(zero_at, evacuated_at) AS waited
        FROM journeys INNER JOIN zeros USING incident
        WHERE in_incidents(incident) AND in_category(site_category)
            AND multiIf(
                site = 'left', in_period(evacuated_at),
                site = 'remaining', ifNull(seen_at < period_end, true),
                in_period(seen_at)
            )
    )
-- Result
SELECT
    incident,
    site_category AS category,
    countIf(site != 'dead') AS patients,
    countIf(site = 'remaining') AS remaining,
    if(remaining = 0, max(evacuated_at), NULL) AS last_left_at,
    if(remaining = 0, max(waited), NULL) AS minutes,
    min(evacuated_at) AS first_left_at,
    count(evacuated_at) AS n,
    quantileExactInclusive(0.25)(waited) AS q1_minutes,
    quantileExactInclusive(0.5)(waited) AS median_minutes,
    quantileExactInclusive(0.75)(waited) AS q3_minutes,
    countIf(site = 'left' AND evacuated_at IS NULL) AS untimed,
    countIf(site = 'dead') AS dead,
    countIf(site = 'remaining' AND status = 'unlocated') AS unlocated,
    countIf(site = 'left' AND unaccounted) AS unconfirmed,
    countIf(site = 'left' AND chosen.died_on_the_way) AS died_on_the_way
FROM chosen
GROUP BY incident, category
ORDER BY incident, category_order(category)
-- Basis
SELECT
    incident,
    countIf(site != 'dead') AS n,
    countIf(site = 'dead') AS `who died before leaving the site`,
    countIf(site = 'left' AND evacuated_at IS NULL) AS `who left at an unknown time (from the times)`
FROM chosen
GROUP BY incident
