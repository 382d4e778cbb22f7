-- What became of the firms in "made": ten equal batches at a rate of 60 with 5 in a hundred audited. Nine are
-- finished, in three closed periods. Of the tenth, people have done a quarter of their work.
INSERT INTO scoring_batch (
    id, project_id, period_id, model_version_id, created_at, ranked_at, size, rescored, audit_share, rate_asked,
    accepted, explanation, starts_afresh, tied_share, score_floor, always_review
)
SELECT place, %(project)s, period.id, (SELECT id FROM scoring_modelversion), at, at, 0, false, 0.05, 60, 0, '', false, 1, 0, ''
FROM unnest(ARRAY[1, 1, 1, 1, 2, 2, 2, 3, 3, 4]) WITH ORDINALITY AS batch (year, place)
JOIN firms_period AS period ON period.name = (%(periods)s)[year],
LATERAL (SELECT now() - interval '8 weeks' - (10 - place) * interval '17 weeks' AS at) AS ranked;

UPDATE firms_period SET closed_at = now() WHERE name != (%(periods)s)[4];

CREATE TEMPORARY TABLE work ON COMMIT DROP AS
WITH industries AS (SELECT array_agg(id ORDER BY id) AS ids FROM schemes_industry WHERE level = 3),
coders AS (SELECT array_agg(user_id ORDER BY user_id) AS ids FROM firms_membership WHERE role = 'coder'),
drawn AS MATERIALIZED (
    SELECT made.id, identifier, made.name, made.sample, batch.id AS batch, batch.period_id AS period, batch.ranked_at,
        suggested, sector, round((score * (1 - random() / 50))::numeric, 6)::float AS score, random() AS lottery,
        -- One answer in ten is any industry, so that the pairs confused grow with the register as real ones do.
        CASE WHEN random() < 0.01 THEN NULL
            WHEN random() < 0.1 THEN industries.ids[1 + floor(random() * cardinality(industries.ids))::int]
            ELSE truth END AS answer,
        coders.ids[1 + floor(random() * cardinality(coders.ids))::int] AS coder,
        batch.ranked_at + random() * interval '55 days' AS at,
        CASE WHEN batch.id < 10 THEN 0 ELSE random() END AS turn
    FROM made JOIN sample ON sample.id = made.sample
    JOIN scoring_batch AS batch ON batch.id = 1 + n::bigint * 10 / %(count)s, industries, coders
),
ranked AS (
    SELECT *, lottery < 0.05 AS audit,
        row_number() OVER (PARTITION BY batch ORDER BY score DESC) <= count(*) OVER (PARTITION BY batch) * 6 / 10 AS accepted
    FROM drawn
),
judged AS (
    SELECT *, (audit OR NOT accepted) AND turn < 0.25 AS answered,
        audit AND accepted AND answer IS DISTINCT FROM suggested AS disputed
    FROM ranked
)
SELECT *, answered AND (NOT disputed OR turn < 0.2) AS settled FROM judged ORDER BY id;

UPDATE scoring_batch SET size = sums.size, accepted = sums.accepted, cutoff = sums.cutoff FROM (
    SELECT batch, count(*) AS size, count(*) FILTER (WHERE accepted) AS accepted,
        min(score) FILTER (WHERE accepted) AS cutoff
    FROM work GROUP BY batch
) AS sums WHERE id = batch;

INSERT INTO scoring_prediction (
    id, created_at, batch_id, filing_id, document_id, industry_id, sector, score, suggestions, basis, lottery
)
SELECT work.id, ranked_at, batch, work.id, work.id, work.suggested, work.sector, work.score, suggestions, 'new', lottery
FROM work JOIN sample ON sample.id = work.sample;

-- Twice a filing's id is its auto-acceptance and its first answer. One more is a person's code and an adjudication.
INSERT INTO firms_assignment (
    id, created_at, filing_id, source, industry_id, given_industry_id, user_id, document_id, prediction_id, supersedes_id
)
SELECT 2 * id, ranked_at, id, 'auto_accepted', suggested, suggested, NULL, id, id, NULL FROM work WHERE accepted
UNION ALL
SELECT 2 * id + 1, at, id, CASE WHEN disputed THEN 'adjudicator' ELSE 'coder' END, answer, answer,
    CASE WHEN disputed THEN (SELECT user_id FROM firms_membership WHERE role = 'supervisor') ELSE coder END,
    id, CASE WHEN disputed OR NOT audit THEN id END, CASE WHEN accepted THEN 2 * id END
FROM work WHERE settled;

INSERT INTO coding_decision (
    id, created_at, key, project_id, filing_id, coder_id, outcome, industry_id, reason, note, seconds, lane, blind,
    prediction_id, obstacle, assignment_id
)
SELECT 2 * id + second::int, at, gen_random_uuid(), %(project)s, id,
    CASE WHEN second THEN (SELECT user_id FROM firms_membership WHERE role = 'supervisor') ELSE coder END,
    CASE WHEN answer IS NULL THEN 'uncodable' ELSE 'code' END, answer,
    CASE WHEN answer IS NULL THEN 'too_vague' ELSE '' END, '', 20 + 80 * random(),
    CASE WHEN second THEN 'supervisors' ELSE 'coders' END, (audit AND NOT second)::int, id, '',
    CASE WHEN second OR NOT disputed THEN 2 * id + 1 END
FROM work, unnest(ARRAY[false, true]) AS second WHERE answered AND (NOT second OR disputed AND settled);

INSERT INTO firms_filing (
    id, project_id, period_id, firm_id, name, document_id, status, assignment_id, batch_id, prediction_id, score,
    sector, lane, blind, blind_answers, identifier, given_industry_id
)
SELECT work.id, %(project)s, period, work.id, name, work.id,
    CASE WHEN settled AND answer IS NULL THEN 'uncodable' WHEN settled THEN 'reviewed'
        WHEN work.accepted THEN 'auto_accepted' ELSE 'queued' END,
    CASE WHEN settled THEN 2 * work.id + 1 WHEN work.accepted THEN 2 * work.id END, batch, work.id,
    CASE WHEN audit THEN cutoff * (1 - lottery / 0.05) ELSE score END, CASE WHEN audit THEN '' ELSE sector END,
    CASE WHEN settled THEN '' WHEN answered THEN 'supervisors' WHEN audit OR NOT work.accepted THEN 'coders' ELSE '' END,
    audit::int, (audit AND answered)::int, identifier,
    CASE WHEN settled THEN answer WHEN work.accepted THEN suggested END
FROM work JOIN scoring_batch ON scoring_batch.id = batch ORDER BY work.id;

-- The firms that people coded in the first two batches return in each later period, and keep their codes.
CREATE TEMPORARY TABLE back ON COMMIT DROP AS
SELECT work.id + step * %(count)s AS id, work.id AS firm, identifier, name, sample, answer, score, batch.id AS batch,
    batch.period_id AS period, batch.ranked_at
FROM work, unnest(ARRAY[5, 8, 10]) WITH ORDINALITY AS later (batch, step)
JOIN scoring_batch AS batch ON batch.id = later.batch
WHERE work.batch <= 2 AND settled AND answer IS NOT NULL ORDER BY 1;

INSERT INTO scoring_prediction (
    id, created_at, batch_id, filing_id, document_id, industry_id, sector, score, suggestions, basis, standing_id, lottery
)
SELECT back.id, ranked_at, batch, back.id, firm, suggested, sector, back.score, suggestions, 'kept', 2 * firm + 1, random()
FROM back JOIN sample ON sample.id = back.sample;

INSERT INTO firms_assignment (
    id, created_at, filing_id, source, industry_id, given_industry_id, document_id, prediction_id, carried_from_id
)
SELECT 2 * id, ranked_at, id, 'carried_forward', answer, answer, firm, id, 2 * firm + 1 FROM back;

INSERT INTO firms_filing (
    id, project_id, period_id, firm_id, name, document_id, status, assignment_id, batch_id, prediction_id, score,
    sector, lane, blind, blind_answers, identifier, given_industry_id
)
SELECT id, %(project)s, period, firm, name, firm, 'carried_forward', 2 * id, batch, id, score, '', '', 0, 0,
    identifier, answer
FROM back;
