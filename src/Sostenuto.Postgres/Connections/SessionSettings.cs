namespace Sostenuto.Postgres.Connections;

/// <summary>How our connections are made, and what each sets for itself, whatever the server's defaults are.</summary>
internal static class SessionSettings
{
    // A statement that was prepared while its table was empty must still seek once the table is large. Bitmap scans are out as
    // well, because only plain ones mark the index entries of dead rows, which later scans then pass over.
    private const string FixedPlans = """
        SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET enable_bitmapscan = off;
        SET enable_hashjoin = off; SET enable_mergejoin = off;
        """;

    private const string FreshPlans = "SET plan_cache_mode = force_custom_plan; SET random_page_cost = 1.1;";

    // The fence reads the epochs after it has its locks, which takes READ COMMITTED.
    // synchronous_commit is set even if it is on, so that a reload of the server's settings cannot turn it off.
    private const string Common = """
        SET search_path = sostenuto; SET default_transaction_isolation = 'read committed'; SET jit = off;
        SET lock_timeout = '1s'; SET idle_in_transaction_session_timeout = '10s';
        SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
        SELECT set_config('synchronous_commit', replace(current_setting('synchronous_commit'), 'off', 'on'), false);
        """;

    public static NpgsqlDataSource NewSource(PostgresAddress address, PoolPlan plan, Action onOpened)
    {
        var builder = new NpgsqlDataSourceBuilder(address.ToSettings().ConnectionString) { Name = $"sostenuto {plan.Name}" };
        Adjust(builder.ConnectionStringBuilder, plan);
        builder.ConfigureTypeLoading(types => types.EnableTypeLoading(false));

        // The server gives up first, so that a call which outlasts its limit means a server that is not heard from.
        var timeout = (int)(plan.Limit.TotalMilliseconds * 0.8);
        var script = $"SET statement_timeout = {timeout}; {(plan.PlansAfresh ? FreshPlans : FixedPlans)} {Common}";
        builder.UsePhysicalConnectionInitializer(
            _ => throw new NotSupportedException("Connections are opened asynchronously."),
            async connection =>
            {
                await using var command = new NpgsqlCommand(script, connection);
                command.CommandTimeout = connection.ConnectionTimeout;
                await command.ExecuteNonQueryAsync();
                onOpened();
            });
        return builder.Build();
    }

    private static void Adjust(NpgsqlConnectionStringBuilder settings, PoolPlan plan)
    {
        (settings.Pooling, settings.MinPoolSize, settings.MaxPoolSize) = (true, 0, plan.Connections);
        (settings.NoResetOnClose, settings.Enlist, settings.Multiplexing, settings.MaxAutoPrepare) = (true, false, false, 0);

        // The pool has its own limit for each call. This one is for what Npgsql sends by itself, such as a rollback.
        (settings.CommandTimeout, settings.CancellationTimeout) = (2 * (int)plan.Limit.TotalSeconds, -1);
        settings.ApplicationName ??= "sostenuto";
        if (!settings.ShouldSerialize("Write Buffer Size")) settings.WriteBufferSize = 64 * 1024;

        // Looking for Kerberos prints an error on a machine that lacks its library.
        if (!settings.ShouldSerialize("GSS Encryption Mode")) settings.GssEncryptionMode = GssEncryptionMode.Disable;

        var hasSeveralHosts = settings.Host?.Contains(',') == true;
        settings.TargetSessionAttributes = hasSeveralHosts ? "read-write" : null;
        if (!settings.ShouldSerialize("Host Recheck Seconds")) settings.HostRecheckSeconds = 5;

        // A silent host must leave the shortest call time to try the next.
        if (!settings.ShouldSerialize("Timeout") || settings.Timeout == 0) settings.Timeout = hasSeveralHosts ? 2 : 8;
    }
}
