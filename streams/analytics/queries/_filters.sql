-- Every named query begins with these. A file goes on with its own WITH, which its two
-- statements share: the result, and the basis (n, and a count for each reason to leave out).
WITH
    (_name -> _name IN {incidents:Array(String)}) AS in_incidents,
    (_category -> empty({categories:Array(String)})
        OR has({categories:Array(String)}, ifNull(_category, 'none'))) AS in_category,
    -- What has no time lies in no period.
    (_time -> ifNull(toUnixTimestamp64Milli(_time) >= {start:Nullable(Int64)}, {start:Nullable(Int64)} IS NULL)
        AND ifNull(toUnixTimestamp64Milli(_time) < {end:Nullable(Int64)}, {end:Nullable(Int64)} IS NULL)) AS in_period,
    fromUnixTimestamp64Milli({start:Nullable(Int64)}, 'UTC') AS period_start,
    fromUnixTimestamp64Milli({end:Nullable(Int64)}, 'UTC') AS period_end,
    ((_from, _to) -> (toUnixTimestamp64Milli(_to) - toUnixTimestamp64Milli(_from)) / 60000) AS minutes_between,
    ((_part, _whole) -> _part / nullIf(_whole, 0)) AS share_of,
    (_category -> indexOf(['red', 'yellow', 'green', 'blue', 'black', 'uninjured', 'other', 'none'],
        ifNull(_category, 'none'))) AS category_order,
    ((_hospital, _site, _unaccounted) -> _hospital IS NULL
        AND (ifNull(_site = 'remaining', false) OR _unaccounted)) AS awaits_hospital,
    zeros AS (SELECT incident, zero_at FROM incidents WHERE in_incidents(incident))
