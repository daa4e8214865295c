-- Summary: Each hospital's load against capacity, self-presenters and onward transfers.
-- Formula: load = patients received / declared capacity. A self-presenter has no place or departure
--   on record before arriving. An onward transfer leaves for another hospital. peak is the most
--   present at once, as in occupancy. Who died before arriving was not received, and the dead are not
--   present. Those still on their way are inbound, and are in no load.
-- Zero time: none; these are counts.
-- n: patients recorded at a hospital
-- Filters: the present category; the arrival, else the departure.

WITH
    entries AS (
        SELECT * FROM stays
        WHERE in_incidents(incident) AND place_kind = 'hospital'
            AND in_category(triage) AND in_period(coalesce(arrived_at, left_at))
    ),
    visits AS (SELECT * FROM entries WHERE NOT dead_on_arrival),
    beside AS (
        SELECT incident, place, countIf(what = 'dead') AS dead, countIf(what = 'inbound') AS inbound,
            countIf(what = 'died') AS died_on_the_way
        FROM (
            SELECT incident, place, 'dead' AS what FROM entries WHERE open AND deceased
            UNION ALL
            SELECT incident, ifNull(destination, ''), 'inbound' FROM patients
            WHERE in_incidents(incident) AND status = 'in_transit' AND NOT deceased
                AND in_category(triage) AND in_period(since)
            UNION ALL
            SELECT incident, coalesce(destination, reached, ''), 'died' FROM transports
            WHERE in_incidents(incident) AND died_at IS NOT NULL
                AND in_category(triage) AND in_period(left_at)
        )
        GROUP BY incident, place
    ),
    received AS (
        SELECT
            incident,
            place,
            uniqExact(patient) AS patients,
            uniqExactIf(patient, triage = 'red') AS red,
            uniqExactIf(patient, triage = 'yellow') AS yellow,
            uniqExactIf(patient, triage = 'green') AS green,
            countIf(number = 1 AND (incident, patient) IN (
                SELECT incident, patient FROM journeys WHERE in_incidents(incident) AND self_presented
            )) AS self_presenters,
            countIf(transferred) AS onward_transfers,
            countIf(open AND NOT deceased) AS present,
            min(occupied_from) AS first_arrival_at
        FROM visits
        GROUP BY incident, place
    ),
    peaks AS (
        SELECT incident, place, toNullable(max(level)) AS peak
        FROM (
            SELECT incident, place,
                sum(move.2) OVER (PARTITION BY incident, place ORDER BY move.1) AS level
            FROM visits ARRAY JOIN [(occupied_from, 1), (occupied_until, -1)] AS move
            WHERE move.1 IS NOT NULL
        )
        GROUP BY incident, place
    ),
    -- A declared hospital that received nobody is a finding too.
    known AS (
        SELECT incident, place FROM places WHERE in_incidents(incident) AND place_kind = 'hospital'
        UNION DISTINCT
        SELECT incident, place FROM entries
    )
-- Result
SELECT
    known.incident AS incident, known.place AS hospital, patients, capacity,
    share_of(patients, capacity) AS load, peak, red, yellow, green, self_presenters,
    onward_transfers, present, first_arrival_at, inbound, died_on_the_way, dead
FROM known
LEFT JOIN received ON known.incident = received.incident AND known.place = received.place
LEFT JOIN beside ON known.incident = beside.incident AND known.place = beside.place
LEFT JOIN peaks ON known.incident = peaks.incident AND known.place = peaks.place
LEFT JOIN places ON known.incident = places.incident AND known.place = places.place
ORDER BY incident, patients DESC, hospital
-- Basis
SELECT
    incident,
    countIf((incident, patient) IN (SELECT incident, patient FROM visits)) AS n,
    countIf(hospital IS NULL AND NOT died_on_the_way) AS `never recorded at a place of kind hospital`,
    countIf(hospital IS NULL AND died_on_the_way) AS `who died on the way`
FROM journeys
WHERE in_incidents(incident) AND in_category(triage)
GROUP BY incident
