using Sostenuto.Core.Runs;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Storage;
using Sostenuto.Postgres;
using Sostenuto.Postgres.Connections;
using Sostenuto.Tests.Stores;

namespace Sostenuto.Tests.Postgres;

public sealed class ConnectionTests : PostgresTest
{
    [ServerFact]
    public void A_group_commit_is_one_prepared_statement_in_one_round_trip()
    {
        var (store, tap) = OpenTapped();
        store.Commit([Step(Run(Guid.NewGuid()))]);
        var steps = Enumerable.Range(0, 100).Select(n => Runs.Step($"{n}", SearchedRuns.Open(), ("Name", "a"))).ToList();
        tap.TakeSent();

        store.Commit(steps.ConvertAll(step => step with
        {
            Runs =
            [
                step.Runs[0] with
                {
                    Parts = [new(PartKind.Timer, "a", [1])],
                    History = [new(1, new byte[5_000])],
                    Offered = [new(TaskKind.Workflow, "queue", new(3, "", 1), 1, 1, 2)],
                    WakeAt = 5,
                },
            ],
        }));

        // Bind, Execute, Sync.
        Assert.Equal("BES", tap.TakeSent());
        Assert.Equal(600, Rows("run_parts", "history", "backlog", "wakeups", "listings", "listing_values"));
    }

    [ServerFact]
    public async Task Calls_fail_as_retryable_while_the_network_is_silent_and_work_when_it_is_back()
    {
        var (store, tap) = OpenTapped();
        await store.ReadEpochsAsync();

        tap.IsSilent = true;
        var calls = Enumerable.Range(0, 8).Select(_ => store.ReadClusterAsync(null));
        await Task.WhenAll(calls.Select(call => Assert.ThrowsAsync<StoreUnavailableException>(() => call)));
        tap.IsSilent = false;
        await UntilAsync(async () => await Record.ExceptionAsync(store.ReadEpochsAsync) is null);
    }

    [ServerTheory]
    [InlineData("", 16)]
    [InlineData("?pool_max_conns=5", 5)]
    public async Task Searches_that_are_stuck_hold_up_no_step_and_the_connections_are_bounded(string parameters, int bound)
    {
        var store = OpenAnother($"{Postgres.Url}{parameters}{(parameters == "" ? '?' : '&')}application_name=bounded");
        var release = new TaskCompletionSource<bool>();
        var scans = Enumerable.Range(0, 30).Select(_ => store.Database.Scans.ReadAsync(_ => release.Task).AsTask()).ToList();
        var search = store.CountAsync(Runs.Scope("")).AsTask();

        store.Commit([Step(Run(Guid.NewGuid()))]);
        var runs = await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => store.ReadCurrentRunAsync(Workflow).AsTask()));
        await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => store.ReadEpochsAsync()));

        Assert.All(runs, Assert.NotNull);
        Assert.False(search.IsCompleted);
        var sessions = Database.Number($"SELECT count(*) {PostgresDatabase.OtherSessions} AND application_name = 'bounded'");
        Assert.InRange(sessions, 3, bound);
        release.SetResult(true);
        await Task.WhenAll([search, .. scans]);
    }

    [ServerTheory]
    [InlineData("off", "on")]
    [InlineData("remote_apply", "remote_apply")]
    public async Task Commits_are_durable_whatever_the_default(string configured, string used)
    {
        var store = OpenAnother($"{Postgres.Url}?options=-c%20synchronous_commit%3D{configured}");

        Assert.Equal(used, await store.Database.Commits.ReadAsync(new Sql("SHOW synchronous_commit").ReadValueAsync<string>));
    }

    [ServerTheory]
    [InlineData("disk_full")]
    [InlineData("deadlock_detected")]
    [InlineData("query_canceled")]
    [InlineData("read_only_sql_transaction")]
    public void A_commit_that_the_server_fails_for_reasons_of_its_own_is_retryable(string error)
    {
        Database.Run($"""
            CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE {error}; END $$;
            CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON runs INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()
            """);
        Assert.Contains(error, Assert.Throws<StoreUnavailableException>(() => Commit(Run(Guid.NewGuid()))).Message);

        Database.Run("DROP TRIGGER fail ON runs");
        Commit(Run(Guid.NewGuid()));
        Assert.Equal(1, Rows("runs"));
    }

    [ServerFact]
    public async Task After_a_crash_of_the_server_all_that_was_committed_is_there_and_no_call_fails()
    {
        await using var server = await PostgresServer.StartAsync();
        var url = await server.NewDatabaseAsync();
        var stores = Enumerable.Range(0, 2).Select(_ => OpenAnother(url)).ToList();
        await stores[0].WriteNamespaceAsync(NamespaceId, "default", [], previous: null);
        foreach (var store in stores)
        {
            store.Commit([Step(Run(Guid.NewGuid()))]);
            await ReadManyAsync(store);
        }

        var last = (await stores[0].ReadCurrentRunAsync(Workflow)).RunId;
        await server.RestartAsync(immediate: true);

        // One store finds out by reading, and the other by committing.
        Assert.All(await ReadManyAsync(stores[0]), run => Assert.Equal(last, run.RunId));
        stores[1].Commit([Step(Run(last, revision: 2))]);

        await server.StopAsync(immediate: false);
        var away = Assert.Throws<StoreUnavailableException>(() => stores[1].Commit([Step(Run(last, revision: 3))]));
        Assert.DoesNotContain(server.Password, away.ToString());

        // As a standby it is refused. Once promoted, it is found behind a host that is down.
        await File.WriteAllTextAsync(Path.Combine(server.DataFolder, "standby.signal"), "");
        await server.RestartAsync(immediate: false);
        Assert.Contains("read-only standby", Assert.Throws<Sostenuto.Engine.StartupException>(() => OpenAnother(url)).Message);
        await server.AdministerAsync("SELECT pg_promote()");
        var failover = OpenAnother($"{url.Replace("@", $"@127.0.0.1:{Ports.Reserve()},")}?connect_timeout=8");
        failover.Commit([Step(Run(last, revision: 3))]);

        Task<StoredRun[]> ReadManyAsync(PostgresStore store) =>
            Task.WhenAll(Enumerable.Range(0, 20).Select(_ => store.ReadCurrentRunAsync(Workflow).AsTask()));
    }
}
