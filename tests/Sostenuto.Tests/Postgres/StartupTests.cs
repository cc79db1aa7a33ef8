using Sostenuto.Engine;
using Sostenuto.Postgres;
using Sostenuto.Postgres.Format;

namespace Sostenuto.Tests.Postgres;

public sealed class StartupTests : PostgresTest
{
    private const string DropFormat4 = """
        DROP INDEX listings_by_status, listings_open_by_type, listings_closed_by_type, listings_by_close_time;
        DROP STATISTICS listings_types, listing_values_common;
        """;

    private PostgresServer _server;

    public override async ValueTask InitializeAsync()
    {
        await base.InitializeAsync();
        _server = await PostgresServer.SharedAsync();
    }

    [ServerFact]
    public async Task Nodes_that_start_together_on_an_empty_database_make_one_cluster()
    {
        Postgres.DropSchema();
        using var together = new Barrier(6);
        var ids = await Task.WhenAll(Enumerable.Range(0, 6).Select(_ => Task.Factory.StartNew(
            () =>
            {
                together.SignalAndWait();
                using var store = Postgres.Open();
                return store.ClusterId;
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default)));

        Assert.Single(ids.Distinct());
        Assert.Equal((1, 256), (Rows("cluster"), Rows("shards")));
        Assert.Equal(0, Database.Number("SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace"));
    }

    [ServerFact]
    public async Task A_database_of_format_1_keeps_its_runs_and_gains_what_replication_api_keys_and_search_need()
    {
        var runId = Guid.NewGuid();
        Commit(Run(runId));
        Store.Commit([Runs.Step("listed", Stores.SearchedRuns.Open(1), ("Name", "listed"))]);
        Database.Run($"""
            {DropFormat4}
            DROP TABLE topology, replication_tasks, replication_acks, dead_letters, api_keys;
            DROP FUNCTION before_steps, after_steps, delete_tasks;
            UPDATE cluster SET format = 1
            """);

        var migrated = OpenAnother();
        migrated.Commit([Step(Run(runId, revision: 2)) with { ReplicationTask = new(1, 1, [1]) }]);

        Assert.Equal((2, 1), ((await migrated.ReadCurrentRunAsync(Workflow)).Revision, Rows("replication_tasks")));
        Assert.True(await migrated.Keys.AddAsync("key", [1]));
        var found = await migrated.SearchAsync(Runs.Scope("WorkflowType = 'Order' AND Name = 'listed'"), 9, ByteString.Empty);
        Assert.Equal("listed", Assert.Single(found.Hits).WorkflowId);
        Assert.Equal(2, Database.Number("SELECT count(*) FROM pg_stats_ext_exprs WHERE n_distinct IS NOT NULL"));
    }

    [ServerFact]
    public async Task A_migration_that_waits_for_a_vacuum_holds_up_no_commit()
    {
        Database.Run($"{DropFormat4} UPDATE cluster SET format = 3; CREATE TABLE gate AS SELECT 1");
        await using var vacuum = PostgresDatabase.Connect(Postgres.Url);
        await using var work = vacuum.CreateCommand();
        work.CommandText = """
            DO $$ BEGIN
                LOCK listing_values IN SHARE UPDATE EXCLUSIVE MODE;
                WHILE EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.005); END LOOP;
            END $$
            """;
        var vacuumed = work.ExecuteNonQueryAsync();
        await UntilSessionAsync("wait_event = 'PgSleep'");
        var migrated = Task.Run(() => OpenAnother());
        await UntilSessionAsync("wait_event = 'relation'");

        var inTheWayOfWrites = Database.Number("""
            SELECT count(*) FROM pg_locks
            WHERE database = (SELECT oid FROM pg_database WHERE datname = current_database())
                AND relation IN ('listings'::regclass, 'listing_values'::regclass) AND mode = 'ShareLock'
            """);
        Database.Run("DELETE FROM gate");
        await Task.WhenAll(vacuumed, migrated);
        Assert.Equal((0, Schema.Version), (inTheWayOfWrites, Database.Number("SELECT format FROM cluster")));
    }

    [ServerFact]
    public void A_newer_format_is_refused_untouched()
    {
        const string Writer = "SELECT xmin::text::bigint FROM cluster";
        Database.Run($"UPDATE cluster SET format = {Schema.Version + 1}");
        var writer = Database.Number(Writer);

        AssertRefused(Postgres.Url, $"newer Sostenuto: its format is version {Schema.Version + 1}");
        Assert.Equal(writer, Database.Number(Writer));
    }

    [ServerFact]
    public void The_schema_of_another_program_is_refused()
    {
        Postgres.DropSchema();
        Database.Run("CREATE SCHEMA sostenuto; CREATE TABLE sostenuto.pianos ()");
        AssertRefused(Postgres.Url, "tables of another program");
    }

    [ServerFact]
    public void A_wrong_address_password_or_database_is_one_line()
    {
        AssertRefused(Postgres.Url.Replace($":{_server.Port}/", $":{Ports.Reserve()}/"), "Connection refused");
        AssertRefused(Postgres.Url.Replace("@", "wrong@"), "password authentication failed for user \"sostenuto\"");
        AssertRefused(_server.Url("nowhere"), "database \"nowhere\" does not exist");
        AssertRefused($"{Postgres.Url}?sslmode=require", "No SSL enabled connection");
        AssertRefused($"{Postgres.Url}?options=-c%20default_transaction_read_only%3Don", "it is read-only");
    }

    [ServerFact]
    public void A_server_that_does_not_answer_is_one_line()
    {
        using var tap = new WireTap(Postgres.Url) { IsSilent = true };
        AssertRefused($"{tap.Url}&connect_timeout=1", "it did not answer in time");
    }

    [ServerFact]
    public async Task Another_encoding_is_refused()
    {
        await _server.AdministerAsync($"CREATE DATABASE latin OWNER {PostgresServer.User} ENCODING LATIN1 TEMPLATE template0");
        AssertRefused(_server.Url("latin"), "its encoding is LATIN1, and UTF8 is needed");
    }

    [Fact]
    public void The_oldest_version_is_15()
    {
        Assert.Contains("PostgreSQL 14, and 15", Suitability.Objection(14, "UTF8", isStandby: false, isReadOnly: false));
        Assert.Null(Suitability.Objection(15, "UTF8", isStandby: false, isReadOnly: false));
    }

    [ServerFact]
    public async Task A_role_needs_to_create_the_schema_or_be_given_it_and_then_needs_its_tables()
    {
        var url = _server.Url("borrowed");
        await _server.AdministerAsync("CREATE DATABASE borrowed");
        AssertRefused(url, "permission denied for database borrowed");

        await _server.AdministerAsync($"CREATE SCHEMA sostenuto AUTHORIZATION {PostgresServer.User}", "borrowed");
        Assert.Equal(256, (await OpenAnother(url).TakeShardsAsync()).Length);

        await _server.AdministerAsync($"REVOKE DELETE ON sostenuto.history FROM {PostgresServer.User}", "borrowed");
        AssertRefused(url, "permission denied to read and write the table sostenuto.history");
    }

    private void AssertRefused(string url, string cause)
    {
        var refusal = Assert.Throws<StartupException>(() => PostgresStore.Open(PostgresAddress.Parse(url)));
        Assert.Matches(@"\AThe database postgres://sostenuto@127.0.0.1:\d+/\w+ cannot be used: [^\n]+[^.]\.\z", refusal.Message);
        Assert.Contains(cause, refusal.Message, StringComparison.OrdinalIgnoreCase);
        Assert.DoesNotContain(_server.Password, refusal.ToString());
    }
}
