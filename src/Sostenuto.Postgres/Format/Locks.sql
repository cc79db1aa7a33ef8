-- Whoever takes several locks takes those of shards first, and each kind in ascending order, so nobody deadlocks.
-- Each statement of a function has a snapshot of its own, so what follows a lock sees all that its last holder committed.

-- Holds the shards until the transaction ends, and fails unless each still has the epoch that is beside it.
CREATE FUNCTION fence(shards integer[], epochs bigint[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    lost integer;
BEGIN
    PERFORM pg_advisory_xact_lock_shared(x'534F5355'::integer, shard)
    FROM (SELECT DISTINCT unnest(shards) AS shard ORDER BY 1) ordered;

    SELECT held.shard INTO lost FROM unnest(shards, epochs) held (shard, epoch)
    WHERE held.epoch IS DISTINCT FROM (SELECT s.epoch FROM sostenuto.shards s WHERE s.shard = held.shard) LIMIT 1;
    IF FOUND THEN
        RAISE 'Another server has shard %', lost USING ERRCODE = 'SO001';
    END IF;
END $$;

-- Raises the epochs that are still the ones seen, once the commits under them have ended. NULL stands for any epoch.
CREATE FUNCTION take_shards(taker text, wanted integer[], seen bigint[]) RETURNS SETOF shards LANGUAGE plpgsql AS $$
DECLARE
    want record;
BEGIN
    FOR want IN SELECT * FROM unnest(wanted, seen) w (shard, epoch) ORDER BY shard LOOP
        -- A taker that is out of date must not hold up the owner.
        CONTINUE WHEN NOT EXISTS (SELECT FROM shards WHERE shard = want.shard AND epoch = coalesce(want.epoch, epoch));
        PERFORM pg_advisory_xact_lock(x'534F5355'::integer, want.shard);
        RETURN QUERY
            UPDATE shards SET epoch = epoch + 1, owner = taker
            WHERE shard = want.shard AND epoch = coalesce(want.epoch, epoch) RETURNING *;
    END LOOP;
END $$;

-- Writers share a namespace and a purge has it alone, so that no row is added behind the purge's back.
CREATE FUNCTION hold_namespaces(ids uuid[], alone boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    PERFORM CASE WHEN alone
        THEN pg_advisory_xact_lock(x'534F5356'::integer, key)
        ELSE pg_advisory_xact_lock_shared(x'534F5356'::integer, key) END
    FROM (SELECT DISTINCT uuid_hash(unnest(ids)) AS key ORDER BY 1) ordered;
END $$;
