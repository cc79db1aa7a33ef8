-- Times are microseconds since the Unix epoch. Users' text is bytea: see StoredText.cs.

CREATE TABLE cluster (
    id uuid PRIMARY KEY, format integer NOT NULL,
    members_version integer NOT NULL, namespaces_version bigint NOT NULL, close_offset bigint NOT NULL);
INSERT INTO cluster VALUES (gen_random_uuid(), 0, 0, 0, 0);

CREATE TABLE shards (shard integer PRIMARY KEY, epoch bigint NOT NULL, owner text NOT NULL) WITH (fillfactor = 40);
INSERT INTO shards SELECT shard, 0, '' FROM generate_series(0, 255) shard;

CREATE TABLE members (
    address text PRIMARY KEY, entry bytea NOT NULL, is_leaving boolean NOT NULL, heard_at timestamptz NOT NULL
) WITH (fillfactor = 20);

CREATE TABLE namespaces (id uuid PRIMARY KEY, name bytea NOT NULL UNIQUE, data bytea NOT NULL);

CREATE TABLE current_runs (
    namespace_id uuid NOT NULL, kind integer NOT NULL, workflow_key bytea NOT NULL, shard integer NOT NULL, run_id uuid NOT NULL,
    PRIMARY KEY (namespace_id, kind, workflow_key)
) WITH (fillfactor = 90);

-- No indexed column of these two ever changes, so with room on the page an update touches no index and needs no vacuum.
CREATE TABLE runs (
    run_id uuid PRIMARY KEY, shard integer NOT NULL, namespace_id uuid NOT NULL, kind integer NOT NULL,
    workflow_id bytea NOT NULL, revision bigint NOT NULL, head bytea NOT NULL
) WITH (fillfactor = 70);

CREATE TABLE run_parts (
    run_id uuid NOT NULL, kind integer NOT NULL, key bytea NOT NULL, shard integer NOT NULL, long_key bytea, data bytea NOT NULL,
    PRIMARY KEY (run_id, kind, key)
) WITH (fillfactor = 80);

CREATE TABLE history (
    run_id uuid NOT NULL, first_event_id bigint NOT NULL, shard integer NOT NULL, events bytea NOT NULL,
    PRIMARY KEY (run_id, first_event_id));

CREATE TABLE wakeups (
    due_at bigint NOT NULL, run_id uuid NOT NULL, shard integer NOT NULL,
    namespace_id uuid NOT NULL, kind integer NOT NULL, workflow_id bytea NOT NULL,
    PRIMARY KEY (due_at, run_id));

CREATE TABLE backlog (
    namespace_id uuid NOT NULL, kind integer NOT NULL, queue bytea NOT NULL,
    priority integer NOT NULL, fairness_key bytea NOT NULL,
    offered_at bigint NOT NULL, run_id uuid NOT NULL, offer_number bigint NOT NULL,
    shard integer NOT NULL, workflow_id bytea NOT NULL, scheduled_event_id bigint NOT NULL, weight real NOT NULL,
    lane bigint NOT NULL, written_by bigint NOT NULL DEFAULT pg_current_xact_id()::text::bigint,
    PRIMARY KEY (namespace_id, kind, queue, priority, fairness_key, offered_at, run_id, offer_number));
-- For LaneReader.cs. Adding zero leaves the two indexes with no key in common, so that each statement can use only one.
CREATE INDEX backlog_by_writer ON backlog (lane, written_by, (offered_at + 0));

-- closed_order is NULL while a run is open, and then the id of the transaction that closed it, plus cluster.close_offset.
-- run_id is in no index but the key, so that no statistics can make another look as good for finding one run.
CREATE TABLE listings (
    run_id uuid PRIMARY KEY, namespace_id uuid NOT NULL, kind integer NOT NULL, shard integer NOT NULL,
    workflow_id bytea NOT NULL, workflow_type bytea, task_queue bytea, status bigint NOT NULL,
    started_at bigint NOT NULL, execution_at bigint, closed_at bigint, closed_order bigint, duration bigint,
    history_length bigint, history_bytes bigint, state_transitions bigint,
    parent_workflow_id bytea, parent_run_id bytea, root_workflow_id bytea, root_run_id bytea);
CREATE INDEX listings_open ON listings (namespace_id, kind, started_at) WHERE closed_order IS NULL;
-- With both times in it, a page of last month's runs passes this month's without reading their rows.
CREATE INDEX listings_by_close ON listings (namespace_id, kind, closed_order, started_at, closed_at)
    WHERE closed_order IS NOT NULL;
CREATE INDEX listings_by_start ON listings (namespace_id, kind, started_at);
CREATE INDEX listings_by_workflow_id ON listings (namespace_id, kind, substr(workflow_id, 1, 1024));

CREATE TABLE listing_values (
    run_id uuid NOT NULL, name bytea NOT NULL, place integer NOT NULL,
    type integer NOT NULL, namespace_id uuid NOT NULL, shard integer NOT NULL, value bytea NOT NULL,
    PRIMARY KEY (run_id, name, place));
-- Every type is above zero. The condition keeps the index from a commit's statements, which name none.
CREATE INDEX listing_values_by_value ON listing_values (namespace_id, name, type, substr(value, 1, 1024)) WHERE type > 0;

CREATE TABLE activity_tallies (
    hour bigint NOT NULL, namespace_id uuid NOT NULL, sheet_id uuid NOT NULL, activity_type bytea NOT NULL, data bytea NOT NULL,
    PRIMARY KEY (hour, namespace_id, sheet_id, activity_type)
) WITH (fillfactor = 50);

DO $$
DECLARE
    name text;
BEGIN
    -- A queue is read from the end where its dead rows are, so it is vacuumed by their number, however long it is, at full
    -- speed, and always with its index. Giving empty pages back would lock the whole table, and they are soon needed again.
    FOREACH name IN ARRAY ARRAY['backlog', 'wakeups', 'shards', 'members', 'cluster'] LOOP
        EXECUTE format(
            'ALTER TABLE %I SET (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = %s, '
            'autovacuum_vacuum_cost_delay = 0, vacuum_index_cleanup = on, vacuum_truncate = off)',
            name, CASE WHEN name IN ('backlog', 'wakeups') THEN 10000 ELSE 500 END);
    END LOOP;

    -- These are mostly closed runs, which nothing changes. The default of a fifth would let the dead outnumber the open.
    FOREACH name IN ARRAY ARRAY['runs', 'run_parts', 'current_runs', 'history', 'listings', 'listing_values'] LOOP
        EXECUTE format(
            'ALTER TABLE %I SET (autovacuum_vacuum_scale_factor = 0.02, autovacuum_vacuum_threshold = 10000, '
            'autovacuum_analyze_scale_factor = 0.02, autovacuum_vacuum_cost_limit = 1000, '
            'vacuum_index_cleanup = on, vacuum_truncate = off)',
            name);
    END LOOP;
END $$;
