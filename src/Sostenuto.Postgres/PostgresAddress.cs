using System.Data.Common;
using System.Text.RegularExpressions;
using Sostenuto.Engine;
using Sostenuto.Postgres.Addresses;
using Sostenuto.Postgres.Connections;

namespace Sostenuto.Postgres;

/// <summary>Where a PostgreSQL database is, and how to log in. Nothing that it says holds the password.</summary>
internal sealed class PostgresAddress
{
    // Any part of a connection string may come first, but each has one of these somewhere. What only looks like an address
    // counts too, or it would be taken for a file and printed.
    private static readonly Regex ConnectionString = new(
        @"(^|[;\s])(host|server|database|dbname|user|username|user id|password|pwd)\s*=|^\s*postgres(ql)?:",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant);

    private readonly NpgsqlConnectionStringBuilder _settings;

    private PostgresAddress(NpgsqlConnectionStringBuilder settings) => _settings = settings;

    /// <summary>Tells a URL or a connection string from the path of a file.</summary>
    public static bool Recognises(string db) => PostgresUrl.Recognises(db) || ConnectionString.IsMatch(db);

    /// <exception cref="StartupException">The text is not an address.</exception>
    public static PostgresAddress Parse(string db)
    {
        if (!PostgresUrl.Recognises(db) && db.TrimStart().StartsWith("postgres", StringComparison.OrdinalIgnoreCase))
        {
            throw AddressErrors.Invalid("a URL must begin with postgres://");
        }

        var settings = PostgresUrl.Recognises(db) ? PostgresUrl.Parse(db) : ParseConnectionString(db);
        if (string.IsNullOrWhiteSpace(settings.Host)) throw AddressErrors.Invalid("it names no host");
        settings.Host = HostList.Normalise(settings.Host, settings.Port);
        if (settings.ShouldSerialize("Maximum Pool Size") && settings.MaxPoolSize < Database.FewestConnections)
        {
            throw AddressErrors.Invalid($"a node needs a pool of at least {Database.FewestConnections} connections");
        }

        return new(settings);
    }

    /// <summary>A copy, which holds the password.</summary>
    public NpgsqlConnectionStringBuilder ToSettings()
    {
        var settings = new NpgsqlConnectionStringBuilder(_settings.ConnectionString);

        // Npgsql takes the port off the folder of a Unix socket only in a list of hosts.
        if (settings.Host is ['/', ..] host && !host.Contains(','))
        {
            (settings.Host, settings.Port) = HostList.Split(host, settings.Port);
        }

        return settings;
    }

    public override string ToString() =>
        $"postgres://{(_settings.Username is { } user ? $"{user}@" : "")}{_settings.Host}/{_settings.Database}";

    // The exceptions of the builders are dropped, because they may quote a value.
    private static NpgsqlConnectionStringBuilder ParseConnectionString(string db)
    {
        var pairs = new DbConnectionStringBuilder();
        try
        {
            pairs.ConnectionString = db;
        }
        catch (ArgumentException)
        {
            throw AddressErrors.Invalid("it is not of the form Host=...;Database=... (quote a value that has a semicolon)");
        }

        var settings = new NpgsqlConnectionStringBuilder();
        string? previous = null;
        foreach (string key in pairs.Keys)
        {
            if (!settings.ContainsKey(key)) throw AddressErrors.UnknownParameter(key, previous);
            AddressErrors.Set(key, () => settings[key] = pairs[key]);
            previous = key;
        }

        // libpq's "host=a password=b" reads as one value, which must not be printed as a host or a user.
        return $"{settings.Host}{settings.Username}{settings.Database}".Contains('=')
            ? throw AddressErrors.Invalid("its parameters must be separated by semicolons")
            : settings;
    }
}
