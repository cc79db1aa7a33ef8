-- Rows are inserted in sets, but updated and deleted one at a time. A join could be planned to walk a table that was
-- empty at the time, whereas a statement on one key has only one plan.

CREATE FUNCTION delete_run(doomed uuid, namespace uuid, machine integer, workflow bytea) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM runs WHERE run_id = doomed;
    DELETE FROM current_runs WHERE namespace_id = namespace AND kind = machine AND workflow_key = workflow AND run_id = doomed;
    DELETE FROM run_parts WHERE run_id = doomed;
    DELETE FROM history WHERE run_id = doomed;
    DELETE FROM listings WHERE run_id = doomed;
    DELETE FROM listing_values WHERE run_id = doomed;
END $$;

-- A group commit. Each line of parameters is a table given by its columns, as CommitRows.cs fills them. The first has a row
-- for each run, and the others begin with the run's place in it. Revision 1 creates a run, and NULL deletes it.
CREATE FUNCTION commit_steps(
    run_ids uuid[], shards integer[], epochs bigint[], namespace_ids uuid[], kinds integer[], workflow_ids bytea[],
        workflow_keys bytea[], revisions bigint[], heads bytea[], old_wakes bigint[], new_wakes bigint[],
    part_runs integer[], part_kinds integer[], part_keys bytea[], part_long_keys bytea[], part_data bytea[],
    batch_runs integer[], batch_first_ids bigint[], batch_events bytea[],
    task_runs integer[], task_is_offered boolean[], task_kinds integer[], task_queues bytea[], task_priorities integer[],
        task_keys bytea[], task_times bigint[], task_numbers bigint[], task_event_ids bigint[], task_weights real[],
        task_lanes bigint[],
    listed_runs integer[], types bytea[], queues bytea[], statuses bigint[], starts bigint[], executions bigint[],
        closes bigint[], durations bigint[], lengths bigint[], sizes bigint[], transitions bigint[],
        parent_ids bytea[], parent_runs bytea[], root_ids bytea[], root_runs bytea[],
    cleared_runs integer[], cleared_names bytea[],
    value_runs integer[], value_names bytea[], value_places integer[], value_types integer[], value_data bytea[]
) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM sostenuto.fence(shards, epochs);
    PERFORM hold_namespaces(namespace_ids, alone => false);

    FOR r IN 1 .. cardinality(run_ids) LOOP
        IF revisions[r] IS NULL THEN
            PERFORM delete_run(run_ids[r], namespace_ids[r], kinds[r], workflow_keys[r]);
        ELSIF revisions[r] = 1 THEN
            INSERT INTO runs
            SELECT run_ids[r], shards[r], id, kinds[r], workflow_ids[r], 1, heads[r] FROM namespaces WHERE id = namespace_ids[r];
            IF NOT FOUND THEN
                RAISE 'There is no namespace %', namespace_ids[r] USING ERRCODE = 'SO003';
            END IF;
            INSERT INTO current_runs VALUES (namespace_ids[r], kinds[r], workflow_keys[r], shards[r], run_ids[r])
            ON CONFLICT (namespace_id, kind, workflow_key) DO UPDATE SET run_id = excluded.run_id;
        ELSE
            UPDATE runs SET revision = revisions[r], head = heads[r] WHERE run_id = run_ids[r] AND revision = revisions[r] - 1;
            IF NOT FOUND THEN
                RAISE 'Revision % of run % does not follow the stored one.', revisions[r], run_ids[r] USING ERRCODE = 'SO002';
            END IF;
        END IF;

        IF old_wakes[r] <> 0 THEN
            DELETE FROM wakeups WHERE due_at = old_wakes[r] AND run_id = run_ids[r];
        END IF;
    END LOOP;

    IF 0 <> ANY (new_wakes) THEN
        INSERT INTO wakeups
        SELECT * FROM unnest(new_wakes, run_ids, shards, namespace_ids, kinds, workflow_ids) w (due_at) WHERE due_at <> 0;
    END IF;

    IF cardinality(part_runs) > 0 THEN
        FOR p IN 1 .. cardinality(part_runs) LOOP
            CONTINUE WHEN part_data[p] IS NOT NULL;
            DELETE FROM run_parts WHERE run_id = run_ids[part_runs[p]] AND kind = part_kinds[p] AND key = part_keys[p];
        END LOOP;
        INSERT INTO run_parts
        SELECT run_ids[r], p.kind, p.key, shards[r], p.long_key, p.data
        FROM unnest(part_runs, part_kinds, part_keys, part_long_keys, part_data) p (r, kind, key, long_key, data)
        WHERE p.data IS NOT NULL
        ON CONFLICT (run_id, kind, key) DO UPDATE SET data = excluded.data;
    END IF;

    IF cardinality(batch_runs) > 0 THEN
        INSERT INTO history
        SELECT run_ids[r], first_id, shards[r], b.events
        FROM unnest(batch_runs, batch_first_ids, batch_events) b (r, first_id, events);
    END IF;

    FOR t IN 1 .. cardinality(task_runs) LOOP
        CONTINUE WHEN task_is_offered[t];
        DELETE FROM backlog
        WHERE namespace_id = namespace_ids[task_runs[t]] AND kind = task_kinds[t] AND queue = task_queues[t]
            AND priority = task_priorities[t] AND fairness_key = task_keys[t]
            AND offered_at = task_times[t] AND run_id = run_ids[task_runs[t]] AND offer_number = task_numbers[t];
    END LOOP;
    IF true = ANY (task_is_offered) THEN
        INSERT INTO backlog
        SELECT namespace_ids[r], t.kind, t.queue, t.priority, key, at, run_ids[r], number,
            shards[r], workflow_ids[r], event_id, t.weight, t.lane
        FROM unnest(
            task_runs, task_is_offered, task_kinds, task_queues, task_priorities, task_keys, task_times, task_numbers,
            task_event_ids, task_weights, task_lanes
        ) t (r, is_offered, kind, queue, priority, key, at, number, event_id, weight, lane)
        WHERE is_offered;
    END IF;

    IF cardinality(listed_runs) > 0 THEN
        INSERT INTO listings AS stored
        SELECT run_ids[r], namespace_ids[r], kinds[r], shards[r], workflow_ids[r], nullif(type, ''), nullif(queue, ''), l.status,
            start, nullif(execution, 0), nullif(close, 0),
            CASE WHEN close <> 0 THEN pg_current_xact_id()::text::bigint + (SELECT close_offset FROM cluster) END,
            nullif(l.duration, -1), nullif(length, 0), nullif(size, 0), nullif(steps, 0),
            nullif(parent_id, ''), nullif(parent_run, ''), root_id, nullif(root_run, '')
        FROM unnest(
            listed_runs, types, queues, statuses, starts, executions, closes, durations, lengths, sizes, transitions,
            parent_ids, parent_runs, root_ids, root_runs
        ) l (r, type, queue, status, start, execution, close, duration, length, size, steps,
            parent_id, parent_run, root_id, root_run)
        ON CONFLICT (run_id) DO UPDATE SET
            workflow_type = excluded.workflow_type, task_queue = excluded.task_queue, status = excluded.status,
            execution_at = excluded.execution_at, closed_at = excluded.closed_at, duration = excluded.duration,
            history_length = excluded.history_length, history_bytes = excluded.history_bytes,
            state_transitions = excluded.state_transitions,
            parent_workflow_id = excluded.parent_workflow_id, parent_run_id = excluded.parent_run_id,
            root_workflow_id = excluded.root_workflow_id, root_run_id = excluded.root_run_id,
            closed_order = CASE WHEN excluded.closed_at IS NOT NULL THEN coalesce(stored.closed_order, excluded.closed_order) END;
    END IF;

    FOR c IN 1 .. cardinality(cleared_runs) LOOP
        DELETE FROM listing_values WHERE run_id = run_ids[cleared_runs[c]] AND name = cleared_names[c];
    END LOOP;
    IF cardinality(value_runs) > 0 THEN
        INSERT INTO listing_values
        SELECT run_ids[r], v.name, v.place, v.type, namespace_ids[r], shards[r], data
        FROM unnest(value_runs, value_names, value_places, value_types, value_data) v (r, name, place, type, data);
    END IF;
END $$;
