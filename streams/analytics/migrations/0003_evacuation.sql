-- Leaving the site, death on the way, acknowledgements and loads.
-- Rows from before have the defaults, until their incident is next asked about and made afresh.

-- A patient dies once, so the stay and the transport are named by number: 0 is none.
ALTER TABLE dossiers
    ADD COLUMN IF NOT EXISTS provisional Bool,
    ADD COLUMN IF NOT EXISTS named Bool,
    ADD COLUMN IF NOT EXISTS site Nullable(String),
    ADD COLUMN IF NOT EXISTS site_seen Bool,
    ADD COLUMN IF NOT EXISTS site_category Nullable(String),
    ADD COLUMN IF NOT EXISTS evacuated_at Nullable(Int64),
    ADD COLUMN IF NOT EXISTS evacuated_by Nullable(Int64),
    ADD COLUMN IF NOT EXISTS handed_over Bool,
    ADD COLUMN IF NOT EXISTS unaccounted Bool,
    ADD COLUMN IF NOT EXISTS died_on_the_way_at Nullable(Int64),
    ADD COLUMN IF NOT EXISTS died_in_transport UInt32,
    ADD COLUMN IF NOT EXISTS died_after_stay UInt32,
    ADD COLUMN IF NOT EXISTS stays_after_death UInt32;

ALTER TABLE marks
    ADD COLUMN IF NOT EXISTS acknowledgements Array(Tuple(
        patient Nullable(String), id String, kind String, at Int64, retracted Bool,
        time_estimated Bool, body String,
        reports Array(Tuple(source Nullable(String), reported_at Nullable(Int64)))
    )),
    ADD COLUMN IF NOT EXISTS loads Array(Tuple(
        load String, name Nullable(String), at Int64, source Nullable(String), undone Bool
    ));

-- A view keeps the columns that its * had when it was made.
CREATE OR REPLACE VIEW current_marks AS
SELECT * FROM marks FINAL
WHERE (stamp, generation) NOT IN (SELECT stamp, generation FROM retired)
ORDER BY incident, generation DESC
LIMIT 1 BY incident;

CREATE OR REPLACE VIEW current_dossiers AS
SELECT * FROM dossiers FINAL
WHERE (incident, generation) IN (SELECT incident, generation FROM current_marks);

CREATE OR REPLACE VIEW journeys AS
SELECT
    d.incident AS incident,
    d.patient AS patient,
    d.triage AS triage,
    d.scale AS scale,
    d.level AS level,
    d.status AS status,
    d.deceased AS deceased,
    fromUnixTimestamp64Milli(d.seen_at, 'UTC') AS seen_at,
    fromUnixTimestamp64Milli(d.first_at, 'UTC') AS first_at,
    fromUnixTimestamp64Milli(d.last_at, 'UTC') AS last_at,
    d.recorded AS recorded,
    d.identified AS identified,
    d.concluded AS concluded,
    d.times_exact AS times_exact,
    d.first_triage AS first_triage,
    fromUnixTimestamp64Milli(d.first_triage_at, 'UTC') AS first_triage_at,
    d.model_answer AS model_answer,
    d.verdict AS verdict,
    d.scene AS scene,
    d.scene_category AS scene_category,
    fromUnixTimestamp64Milli(d.cleared_at, 'UTC') AS cleared_at,
    d.departed AS departed,
    fromUnixTimestamp64Milli(d.departed_at, 'UTC') AS departed_at,
    d.departure_category AS departure_category,
    d.carried AS carried,
    fromUnixTimestamp64Milli(d.carried_at, 'UTC') AS carried_at,
    d.carried_category AS carried_category,
    d.hospital AS hospital,
    fromUnixTimestamp64Milli(d.hospital_at, 'UTC') AS hospital_at,
    d.hospital_category AS hospital_category,
    d.self_presented AS self_presented,
    d.provisional AS provisional,
    d.named AS named,
    d.site AS site,
    d.site_seen AS site_seen,
    d.site_category AS site_category,
    fromUnixTimestamp64Milli(d.evacuated_at, 'UTC') AS evacuated_at,
    fromUnixTimestamp64Milli(d.evacuated_by, 'UTC') AS evacuated_by,
    d.handed_over AS handed_over,
    d.unaccounted AS unaccounted,
    toBool(d.died_in_transport > 0) AS died_on_the_way
FROM current_dossiers AS d
WHERE d.listed;

CREATE OR REPLACE VIEW stays AS
SELECT
    d.incident AS incident,
    d.patient AS patient,
    s.place AS place,
    s.area AS area,
    fromUnixTimestamp64Milli(s.arrived_at, 'UTC') AS arrived_at,
    fromUnixTimestamp64Milli(s.left_at, 'UTC') AS left_at,
    s.minutes AS minutes,
    s.place_kind AS place_kind,
    s.open AS open,
    s.time_estimated AS time_estimated,
    number,
    d.triage AS triage,
    s.next_place AS next_place,
    s.next_kind AS next_kind,
    s.next_reached AS next_reached,
    s.transferred AS transferred,
    fromUnixTimestamp64Milli(s.occupied_from, 'UTC') AS occupied_from,
    fromUnixTimestamp64Milli(s.occupied_until, 'UTC') AS occupied_until,
    d.deceased AS deceased,
    toBool(number + d.stays_after_death > length(d.stays)) AS dead_on_arrival,
    toBool(number = d.died_after_stay) AS died_on_the_way
FROM current_dossiers AS d
ARRAY JOIN d.stays AS s, arrayEnumerate(d.stays) AS number;

CREATE OR REPLACE VIEW transports AS
SELECT
    d.incident AS incident,
    d.patient AS patient,
    t.origin AS origin,
    t.destination AS destination,
    t.reached AS reached,
    t.vehicle AS vehicle,
    fromUnixTimestamp64Milli(t.left_at, 'UTC') AS left_at,
    fromUnixTimestamp64Milli(t.eta, 'UTC') AS eta,
    fromUnixTimestamp64Milli(t.arrived_at, 'UTC') AS arrived_at,
    t.minutes AS minutes,
    t.diverted AS diverted,
    t.left_exact AS left_exact,
    t.time_estimated AS time_estimated,
    t.category AS category,
    t.on_site AS on_site,
    number,
    d.triage AS triage,
    fromUnixTimestamp64Milli(if(number = d.died_in_transport, d.died_on_the_way_at, NULL), 'UTC') AS died_at
FROM current_dossiers AS d
ARRAY JOIN d.transports AS t, arrayEnumerate(d.transports) AS number;

CREATE OR REPLACE VIEW facts AS
SELECT
    d.incident AS incident, toNullable(d.patient) AS patient, e.id AS id, e.kind AS kind,
    e.at AS millis, e.retracted AS retracted, e.time_estimated AS time_estimated, e.body AS body,
    e.reports AS reports
FROM current_dossiers AS d ARRAY JOIN d.events AS e
UNION ALL
SELECT m.incident, NULL, e.id, e.kind, e.at, e.retracted, e.time_estimated, e.body, e.reports
FROM current_marks AS m ARRAY JOIN m.events AS e
UNION ALL
SELECT m.incident, e.patient, e.id, e.kind, e.at, e.retracted, e.time_estimated, e.body, e.reports
FROM current_marks AS m ARRAY JOIN m.acknowledgements AS e;

CREATE OR REPLACE VIEW events AS
SELECT
    incident,
    patient,
    id,
    kind,
    fromUnixTimestamp64Milli(millis, 'UTC') AS at,
    fromUnixTimestamp64Milli(arrayReduce('min', reports.reported_at), 'UTC') AS reported_at,
    JSONExtract(body, 'source', 'Nullable(String)') AS source,
    arraySort(arrayReduce('groupUniqArray', reports.source)) AS sources,
    retracted,
    time_estimated,
    JSONExtract(body, 'ref', 'Nullable(String)') AS ref,
    JSONExtract(body, 'movement', 'Nullable(String)') AS movement,
    JSONExtract(body, 'place', 'Nullable(String)') AS place,
    JSONExtract(body, 'area', 'Nullable(String)') AS area,
    JSONExtract(body, 'destination', 'Nullable(String)') AS destination,
    JSONExtract(body, 'vehicle', 'Nullable(String)') AS vehicle,
    JSONExtract(body, 'lat', 'Nullable(Float64)') AS lat,
    JSONExtract(body, 'lon', 'Nullable(Float64)') AS lon,
    JSONExtract(body, 'category', 'Nullable(String)') AS category,
    JSONExtract(body, 'scale', 'Nullable(String)') AS scale,
    JSONExtract(body, 'level', 'Nullable(String)') AS level,
    toBool(JSONExtractBool(body, 'reference')) AS reference,
    JSONExtract(body, 'disposition', 'Nullable(String)') AS disposition,
    nullIf(JSONExtractRaw(body, 'vitals'), '') AS vitals,
    JSONExtract(body, 'vitals', 'pulse', 'Nullable(Float64)') AS pulse,
    JSONExtract(body, 'vitals', 'systolic', 'Nullable(Float64)') AS systolic,
    JSONExtract(body, 'vitals', 'diastolic', 'Nullable(Float64)') AS diastolic,
    JSONExtract(body, 'vitals', 'respiration', 'Nullable(Float64)') AS respiration,
    JSONExtract(body, 'vitals', 'spo2', 'Nullable(Float64)') AS spo2,
    JSONExtract(body, 'vitals', 'gcs', 'Nullable(Float64)') AS gcs,
    JSONExtract(body, 'vitals', 'temperature', 'Nullable(Float64)') AS temperature,
    body,
    JSONExtract(body, 'alert', 'Nullable(String)') AS alert,
    coalesce(
        JSONExtract(body, 'reason', 'Nullable(String)'),
        JSONExtract(body, 'extra', 'reason', 'Nullable(String)')
    ) AS reason
FROM (SELECT * FROM facts UNION ALL SELECT * FROM fix_facts);

-- Apart from `events`, whose count must not grow when a file is loaded again.
CREATE OR REPLACE VIEW loads AS
SELECT
    m.incident AS incident, l.load AS load, l.name AS name,
    fromUnixTimestamp64Milli(l.at, 'UTC') AS at, l.source AS source, l.undone AS undone
FROM current_marks AS m ARRAY JOIN m.loads AS l;
