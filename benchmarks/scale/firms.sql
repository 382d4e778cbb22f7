-- Firms and their texts. A firm, its text, its first filing and its prediction share one id, which starts above
-- those of the imported firms. Identifiers are scattered, so that their order is not the order on the disk.
SELECT setseed(0);

CREATE TEMPORARY TABLE made ON COMMIT DROP AS
WITH words AS (SELECT array_agg(split_part(name, ' ', 1) ORDER BY id) AS word, count(*)::int AS count FROM sample),
drawn AS MATERIALIZED (
    SELECT n, 10000 + %(first)s::bigint + n AS id, floor(random() * count)::int AS sample,
        word[1 + floor(random() * count)::int] AS word
    FROM words, generate_series(0, %(count)s - 1) AS n
)
SELECT n, drawn.id, drawn.sample, drawn.word || ' ' || sample.name AS name,
    lpad(mod(drawn.id * 618033989, 1000000000)::text, 9, '0') AS identifier
FROM drawn JOIN sample ON sample.id = drawn.sample ORDER BY n;

INSERT INTO firms_firm (id, project_id, identifier, name)
SELECT id, %(project)s, identifier, name FROM made;

INSERT INTO firms_document (id, created_at, text, digest, source, problem, filed_on, header_sic)
SELECT made.id, now(), made.name || '. ' || text, md5(made.name || made.sample), 'firms.csv, row ' || n + 2, '', '', ''
FROM made JOIN sample ON sample.id = made.sample;
