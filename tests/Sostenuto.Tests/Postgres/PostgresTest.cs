using Sostenuto.Engine.Storage;
using Sostenuto.Postgres;
using Sostenuto.Tests.Stores;

namespace Sostenuto.Tests.Postgres;

/// <summary>For tests in which several stores share a database, as nodes do.</summary>
public abstract class PostgresTest() : SearchTest(onPostgres: true)
{
    private readonly List<IDisposable> _opened = [];

    internal PostgresDatabase Postgres => (PostgresDatabase)Database;

    internal PostgresStore Node => (PostgresStore)Store;

    public override ValueTask DisposeAsync()
    {
        GC.SuppressFinalize(this);
        _opened.ForEach(opened => opened.Dispose());
        return base.DisposeAsync();
    }

    /// <summary>A commit blocks its thread.</summary>
    internal static Task BeginCommit(IStore store, params StepWrite[] steps) => Task.Factory.StartNew(
        () => store.Commit(steps), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    internal PostgresStore OpenAnother(string url = null) => Keep(PostgresStore.Open(PostgresAddress.Parse(url ?? Postgres.Url)));

    internal (PostgresStore Store, WireTap Tap) OpenTapped()
    {
        var tap = Keep(new WireTap(Postgres.Url));
        return (OpenAnother(tap.Url), tap);
    }

    internal Task UntilSessionAsync(string condition) =>
        UntilAsync(() => Database.Number($"SELECT count(*) {PostgresDatabase.OtherSessions} AND {condition}") > 0);

    /// <summary>Has another node begin a commit, which stays at work until the returned function is called.</summary>
    internal async Task<Func<Task>> HoldCommitAsync(StepWrite step, string table = "runs")
    {
        Database.Run($"""
            CREATE TABLE gate AS SELECT '{step.Runs[0].RunId}'::uuid AS held;
            CREATE FUNCTION wait() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                WHILE EXISTS (SELECT FROM gate WHERE held = new.run_id) LOOP PERFORM pg_sleep(0.005); END LOOP;
                RETURN NULL;
            END $$;
            CREATE TRIGGER wait AFTER INSERT OR UPDATE ON {table} FOR EACH ROW EXECUTE FUNCTION wait()
            """);
        var commit = BeginCommit(OpenAnother(), step);
        await UntilSessionAsync("wait_event = 'PgSleep'");
        return () =>
        {
            Database.Run("DELETE FROM gate");
            return commit;
        };
    }

    private T Keep<T>(T opened) where T : IDisposable
    {
        _opened.Add(opened);
        return opened;
    }
}
