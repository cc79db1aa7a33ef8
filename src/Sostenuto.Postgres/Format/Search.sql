-- First, in a mode that holds up no commit. Autovacuum yields only to a wait that outlasts deadlock_timeout, which is 1 s.
SET LOCAL lock_timeout = '3s';
LOCK listings, listing_values IN SHARE UPDATE EXCLUSIVE MODE;
SET LOCAL lock_timeout = '1s';

-- A run that completes is in no index by status. IS NULL fixes no order, so open and closed runs have an index by type each.
CREATE INDEX listings_by_status ON listings (namespace_id, kind, status, closed_order, started_at) WHERE status > 2;
CREATE INDEX listings_open_by_type ON listings (namespace_id, kind, substr(workflow_type, 1, 1024), started_at)
    WHERE closed_order IS NULL;
CREATE INDEX listings_closed_by_type ON listings (namespace_id, kind, substr(workflow_type, 1, 1024), closed_order, started_at)
    WHERE closed_order IS NOT NULL;
CREATE INDEX listings_by_close_time ON listings (namespace_id, kind, closed_at) WHERE closed_at IS NOT NULL;

-- The planner takes no statistics from a partial index. Without these, a common value would be sorted as if it were rare.
CREATE STATISTICS listings_types ON (substr(workflow_type, 1, 1024)) FROM listings;
CREATE STATISTICS listing_values_common (mcv) ON namespace_id, name, type, substr(value, 1, 1024) FROM listing_values;

DO $$ BEGIN IF EXISTS (SELECT FROM listings) THEN ANALYZE listings, listing_values; END IF; END $$;
