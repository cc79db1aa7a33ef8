using Sostenuto.Bench.Targets.Millions;

namespace Sostenuto.Bench.Targets.Rates;

/// <summary>A server and what drives it. Each measurement starts the server anew.</summary>
internal sealed record Contender(string Server, string Driver, Func<Trial, Task<Pace>> MeasureAsync)
{
    public const string BareDriver = "bare driver";
    public const string StockSdk = "stock .NET SDK";
    public const string OwnSdk = "its own SDK";

    private const string Storeless = "A server that stores nothing";
    private const string OnSqlite = "Sostenuto on SQLite";

    public static readonly Contender Sqlite =
        new(OnSqlite, BareDriver, trial => OnNewFileAsync(trial, ClosedLoop.WithBareDriverAsync));

    public static readonly Contender SqliteSdk =
        new(OnSqlite, StockSdk, trial => OnNewFileAsync(trial, ClosedLoop.WithStockSdkAsync));

    public static readonly Contender Postgres = new("Sostenuto on PostgreSQL", BareDriver, OnPostgresAsync);

    public static readonly Contender Restate =
        new($"Restate {Peers.RestateVersion}", OwnSdk, trial => Peers.RestateAsync(trial.Seconds));

    public static readonly Contender Dbos =
        new($"DBOS {Peers.DbosVersion} on PostgreSQL", OwnSdk, trial => Peers.DbosAsync(trial.Seconds));

    public static readonly Contender Limit =
        new(Storeless, BareDriver, trial => StorelessAsync(trial, ClosedLoop.WithBareDriverAsync));

    public static readonly Contender LimitSdk =
        new(Storeless, StockSdk, trial => StorelessAsync(trial, ClosedLoop.WithStockSdkAsync));

    public static readonly Contender Sleeping = Beside("the sleeping workflows", trial => trial.Sleepers);

    public static readonly Contender Backlog = Beside("the backlog", trial => trial.Backlog);

    /// <summary>Those that are compared with each other run close together.</summary>
    public static readonly Contender[] InOrderOfRunning =
        [Backlog, Sleeping, Sqlite, Restate, Postgres, Dbos, SqliteSdk, LimitSdk, Limit];

    public static readonly Contender[] Reference = [Limit, Sqlite, Postgres, Restate, Dbos, LimitSdk, SqliteSdk];

    private delegate Task<Pace> Drive(string address, double seconds, params int[] servers);

    public string Name => $"{Server}, {Driver}";

    private static Contender Beside(string load, Func<Trial, LoadedDatabase> database) =>
        new($"{OnSqlite} with {load}", BareDriver, trial => database(trial).MeasureNewWorkAsync());

    private static async Task<Pace> OnNewFileAsync(Trial trial, Drive drive)
    {
        using var server = trial.StartServer();
        return await drive(server.Address, trial.Seconds, server.ProcessId);
    }

    private static Task<Pace> OnPostgresAsync(Trial trial) => DurablePostgres.MeasureAsync(async (database, postgres) =>
    {
        using var server = trial.StartNode(database);
        return await ClosedLoop.WithBareDriverAsync(server.Address, trial.Seconds, server.ProcessId, postgres);
    });

    private static async Task<Pace> StorelessAsync(Trial trial, Drive drive)
    {
        // The limit gets the runtime's settings that Sostenuto has.
        var (settings, program) = ($"{BenchServer.Program}.runtimeconfig.json", typeof(StorelessServer).Assembly.Location);
        using var server = new ChildProcess(new("dotnet", ["exec", "--runtimeconfig", settings, program, StorelessServer.Command])
        {
            Environment = { ["DOTNET_EnableDiagnostics"] = "0" },
        });
        return await drive(server.ReadLine(), trial.Seconds, server.Id);
    }
}
