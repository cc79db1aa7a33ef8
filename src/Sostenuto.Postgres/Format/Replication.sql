CREATE TABLE topology (only_row boolean PRIMARY KEY, data bytea NOT NULL);

-- A queue, and vacuumed as Tables.sql has the others.
CREATE TABLE replication_tasks (
    shard integer NOT NULL, id bigint NOT NULL, created_at bigint NOT NULL, data bytea NOT NULL,
    PRIMARY KEY (shard, id)
) WITH (
    autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 10000, autovacuum_vacuum_cost_delay = 0,
    vacuum_index_cleanup = on, vacuum_truncate = off);

CREATE TABLE replication_acks (
    cluster_id uuid NOT NULL, shard integer NOT NULL, level bigint NOT NULL,
    PRIMARY KEY (cluster_id, shard)
) WITH (fillfactor = 20);

CREATE TABLE dead_letters (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, source text NOT NULL, namespace_id uuid NOT NULL, data bytea NOT NULL);

-- A commit for a global namespace calls commit_steps between these two. Each takes the locks that it needs in their order.
CREATE FUNCTION before_steps(
    shards integer[], epochs bigint[], namespace_ids uuid[], replaced_runs uuid[], replaced_from bigint[]
) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
    IF cardinality(replaced_runs) > 0 THEN
        PERFORM sostenuto.fence(shards, epochs);
        PERFORM hold_namespaces(namespace_ids, alone => false);
    END IF;
    FOR r IN 1 .. cardinality(replaced_runs) LOOP
        DELETE FROM history WHERE run_id = replaced_runs[r] AND first_event_id >= replaced_from[r];
        DELETE FROM listings WHERE run_id = replaced_runs[r];
    END LOOP;
    RETURN true;
END $$;

CREATE FUNCTION after_steps(
    namespace_ids uuid[], kinds integer[], workflow_keys bytea[], shards integer[], current_run_ids uuid[],
    task_shards integer[], task_ids bigint[], task_times bigint[], task_data bytea[]
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    IF cardinality(current_run_ids) > 0 THEN
        INSERT INTO current_runs SELECT * FROM unnest(namespace_ids, kinds, workflow_keys, shards, current_run_ids)
        ON CONFLICT (namespace_id, kind, workflow_key) DO UPDATE SET run_id = excluded.run_id;
    END IF;
    INSERT INTO replication_tasks SELECT * FROM unnest(task_shards, task_ids, task_times, task_data);
END $$;

CREATE FUNCTION delete_tasks(shards integer[], levels bigint[], most integer) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
    deleted integer := 0;
    of_shard integer;
BEGIN
    FOR s IN 1 .. cardinality(shards) LOOP
        DELETE FROM replication_tasks WHERE ctid = ANY (ARRAY(
            SELECT ctid FROM replication_tasks WHERE shard = shards[s] AND id <= levels[s]
            ORDER BY id LIMIT most - deleted FOR UPDATE SKIP LOCKED));
        GET DIAGNOSTICS of_shard = ROW_COUNT;
        deleted := deleted + of_shard;
    END LOOP;
    RETURN deleted;
END $$;
