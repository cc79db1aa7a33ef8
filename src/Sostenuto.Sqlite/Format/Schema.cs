using Sostenuto.Engine.Shards;
using Sostenuto.Sqlite.Connections;

namespace Sostenuto.Sqlite.Format;

/// <summary>The stored format. To change it, append a migration; one that has been released is never edited.</summary>
internal static class Schema
{
    /// <summary>"SOST", in the header of every database of ours.</summary>
    public const int ApplicationId = 0x534F5354;

    /// <summary>What the first migration makes. Version 1 was never released, and is not read.</summary>
    public const int OldestVersion = 2;

    // Tables with large values have a rowid and a separate index: without one, SQLite would load whole values to compare keys.
    private static readonly string[] Migrations =
    [
        $"""
        CREATE TABLE cluster (id BLOB NOT NULL) STRICT;
        INSERT INTO cluster VALUES (randomblob(16));

        CREATE TABLE shards (shard INTEGER PRIMARY KEY, epoch INTEGER NOT NULL) STRICT;
        WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n + 1 < {ShardLeases.ShardCount})
        INSERT INTO shards SELECT n, 0 FROM numbers;

        CREATE TABLE namespaces (id BLOB NOT NULL UNIQUE, name TEXT NOT NULL UNIQUE, data BLOB NOT NULL) STRICT;

        CREATE TABLE current_runs (
            namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, workflow_id TEXT NOT NULL,
            shard INTEGER NOT NULL, run_id BLOB NOT NULL,
            PRIMARY KEY (namespace_id, kind, workflow_id)
        ) STRICT, WITHOUT ROWID;

        CREATE TABLE runs (
            run_id BLOB NOT NULL UNIQUE, shard INTEGER NOT NULL,
            namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, workflow_id TEXT NOT NULL,
            revision INTEGER NOT NULL, head BLOB NOT NULL
        ) STRICT;

        CREATE TABLE run_parts (
            run_id BLOB NOT NULL, kind INTEGER NOT NULL, key TEXT NOT NULL, shard INTEGER NOT NULL, data BLOB NOT NULL,
            UNIQUE (run_id, kind, key)
        ) STRICT;

        CREATE TABLE history (
            run_id BLOB NOT NULL, first_event_id INTEGER NOT NULL, shard INTEGER NOT NULL, events BLOB NOT NULL,
            UNIQUE (run_id, first_event_id)
        ) STRICT;

        CREATE TABLE wakeups (
            due_at INTEGER NOT NULL, run_id BLOB NOT NULL, shard INTEGER NOT NULL,
            namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, workflow_id TEXT NOT NULL,
            PRIMARY KEY (due_at, run_id)
        ) STRICT, WITHOUT ROWID;

        CREATE TABLE backlog (
            namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, queue TEXT NOT NULL,
            offered_at INTEGER NOT NULL, run_id BLOB NOT NULL, offer_number INTEGER NOT NULL,
            shard INTEGER NOT NULL, workflow_id TEXT NOT NULL, scheduled_event_id INTEGER NOT NULL,
            PRIMARY KEY (namespace_id, kind, queue, offered_at, run_id, offer_number)
        ) STRICT, WITHOUT ROWID;

        CREATE TABLE listings (
            run_id BLOB NOT NULL PRIMARY KEY, namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, shard INTEGER NOT NULL,
            workflow_id TEXT NOT NULL, workflow_type TEXT, task_queue TEXT, status INTEGER NOT NULL,
            started_at INTEGER NOT NULL, execution_at INTEGER, closed_at INTEGER, closed_order INTEGER, duration INTEGER,
            history_length INTEGER, history_bytes INTEGER, state_transitions INTEGER,
            parent_workflow_id TEXT, parent_run_id TEXT, root_workflow_id TEXT, root_run_id TEXT
        ) STRICT, WITHOUT ROWID;
        CREATE INDEX listings_by_close ON listings (namespace_id, kind, closed_order, started_at, run_id, status);
        CREATE INDEX listings_by_start ON listings (namespace_id, kind, started_at, run_id);
        CREATE INDEX listings_by_workflow_id ON listings (namespace_id, kind, workflow_id, run_id);

        CREATE TABLE listing_values (
            run_id BLOB NOT NULL, name TEXT NOT NULL, value ANY NOT NULL,
            type INTEGER NOT NULL, namespace_id BLOB NOT NULL, shard INTEGER NOT NULL,
            PRIMARY KEY (run_id, name, value)
        ) STRICT, WITHOUT ROWID;
        CREATE INDEX listing_values_by_value ON listing_values (namespace_id, name, type, value);

        CREATE TABLE deleted_listings (greatest_closed_order INTEGER NOT NULL) STRICT;
        INSERT INTO deleted_listings VALUES (0);
        """,

        // The offers in runs of version 2 have no rank, which reads as the default one.
        """
        ALTER TABLE backlog RENAME TO unranked_backlog;
        CREATE TABLE backlog (
            namespace_id BLOB NOT NULL, kind INTEGER NOT NULL, queue TEXT NOT NULL,
            priority INTEGER NOT NULL, fairness_key TEXT NOT NULL,
            offered_at INTEGER NOT NULL, run_id BLOB NOT NULL, offer_number INTEGER NOT NULL,
            shard INTEGER NOT NULL, workflow_id TEXT NOT NULL, scheduled_event_id INTEGER NOT NULL, weight REAL NOT NULL,
            PRIMARY KEY (namespace_id, kind, queue, priority, fairness_key, offered_at, run_id, offer_number)
        ) STRICT, WITHOUT ROWID;
        INSERT INTO backlog
        SELECT namespace_id, kind, queue, 3, '', offered_at, run_id, offer_number, shard, workflow_id, scheduled_event_id, 1
        FROM unranked_backlog;
        DROP TABLE unranked_backlog;
        """,

        """
        CREATE TABLE activity_tallies (
            hour INTEGER NOT NULL, namespace_id BLOB NOT NULL, sheet_id BLOB NOT NULL, activity_type TEXT NOT NULL,
            data BLOB NOT NULL,
            UNIQUE (hour, namespace_id, sheet_id, activity_type)
        ) STRICT;
        """,
        """
        CREATE TABLE topology (only_row INTEGER PRIMARY KEY, data BLOB NOT NULL) STRICT;

        CREATE TABLE replication_tasks (
            shard INTEGER NOT NULL, id INTEGER NOT NULL, created_at INTEGER NOT NULL, data BLOB NOT NULL,
            UNIQUE (shard, id)
        ) STRICT;

        CREATE TABLE replication_acks (
            cluster_id BLOB NOT NULL, shard INTEGER NOT NULL, level INTEGER NOT NULL,
            PRIMARY KEY (cluster_id, shard)
        ) STRICT, WITHOUT ROWID;

        CREATE TABLE dead_letters (
            id INTEGER PRIMARY KEY AUTOINCREMENT, source TEXT NOT NULL, namespace_id BLOB NOT NULL, data BLOB NOT NULL
        ) STRICT;
        """,

        "CREATE TABLE api_keys (name TEXT NOT NULL UNIQUE, data BLOB NOT NULL) STRICT;",

        // For Routes.cs and ClosedRange.cs. The partial indexes cost nothing for a run that completes soon.
        // The plus keeps SQLite from seeking by that condition, and not by the statuses that a query asks for.
        """
        CREATE INDEX listings_by_type ON listings (namespace_id, kind, workflow_type, closed_order, started_at, run_id);
        CREATE INDEX listings_by_status ON listings (namespace_id, kind, status, closed_order, started_at, run_id)
            WHERE +status > 2;
        CREATE INDEX listings_far_from_start ON listings (namespace_id, kind, closed_order - started_at, closed_order, started_at)
            WHERE closed_order - started_at NOT BETWEEN 0 AND 5000000;
        CREATE INDEX listings_far_from_close ON listings (namespace_id, kind, closed_order - closed_at)
            WHERE closed_order - closed_at NOT BETWEEN 0 AND 1000000;

        DROP INDEX listing_values_by_value;
        ALTER TABLE listing_values ADD COLUMN closed_order INTEGER;
        ALTER TABLE listing_values ADD COLUMN started_at INTEGER;
        UPDATE listing_values
        SET (closed_order, started_at) = (SELECT closed_order, started_at FROM listings WHERE run_id = listing_values.run_id);
        CREATE INDEX listing_values_by_value
            ON listing_values (namespace_id, name, type, value, closed_order, started_at, run_id);
        """,
    ];

    public static int Version => OldestVersion + Migrations.Length - 1;

    public static long StoredVersion(Connection connection) => connection.ReadNumber("PRAGMA user_version");

    /// <summary>Brings an empty or older database to the current version, all or nothing.</summary>
    public static void Migrate(Connection connection)
    {
        var stored = (int)StoredVersion(connection);
        if (stored == Version) return;
        connection.InTransaction(writes: true, _ =>
        {
            foreach (var migration in Migrations[Math.Max(stored - OldestVersion + 1, 0)..]) connection.RunScript(migration);
            connection.RunScript($"PRAGMA application_id = {ApplicationId}; PRAGMA user_version = {Version};");
            return true;
        });
    }
}
