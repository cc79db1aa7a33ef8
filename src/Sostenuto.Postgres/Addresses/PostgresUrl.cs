using System.Text.RegularExpressions;

namespace Sostenuto.Postgres.Addresses;

/// <summary>Reads libpq's URLs, which Npgsql does not, and which <see cref="Uri"/> cannot if they have several hosts.</summary>
internal static class PostgresUrl
{
    private static readonly Regex Parts = new(
        @"\A[^:]+://(?:(?<user>[^:/?]*)(?::(?<password>[^/?]*))?@)?(?<host>[^/?@]*)" +
        @"(?:/(?<dbname>[^?@]*))?(?:\?(?<query>[^@]*))?\z",
        RegexOptions.NonBacktracking);

    private static readonly Regex BadEscape = new("%(?![0-9A-Fa-f]{2})|%00");

    private static readonly Dictionary<string, string> NpgsqlKeys = new()
    {
        ["host"] = "Host",
        ["port"] = "Port",
        ["dbname"] = "Database",
        ["user"] = "Username",
        ["password"] = "Password",
        ["passfile"] = "Passfile",
        ["application_name"] = "Application Name",
        ["options"] = "Options",
        ["connect_timeout"] = "Timeout",
        ["sslmode"] = "SSL Mode",
        ["sslnegotiation"] = "SSL Negotiation",
        ["sslrootcert"] = "Root Certificate",
        ["sslcert"] = "SSL Certificate",
        ["sslkey"] = "SSL Key",
        ["sslpassword"] = "SSL Password",
        ["channel_binding"] = "Channel Binding",
        ["gssencmode"] = "GSS Encryption Mode",
        ["krbsrvname"] = "Kerberos Service Name",
        ["target_session_attrs"] = "Target Session Attributes",
        ["keepalives_idle"] = "TCP Keepalive Time",
        ["keepalives_interval"] = "TCP Keepalive Interval",
        // Not libpq's, which has no pool, but pgx's.
        ["pool_max_conns"] = "Maximum Pool Size",
    };

    public static bool Recognises(string db) =>
        db.StartsWith("postgres://", StringComparison.OrdinalIgnoreCase)
        || db.StartsWith("postgresql://", StringComparison.OrdinalIgnoreCase);

    public static NpgsqlConnectionStringBuilder Parse(string url)
    {
        if (Parts.Match(url.TrimEnd()) is not { Success: true, Groups: var parts })
        {
            throw AddressErrors.Invalid("write / as %2F and ? as %3F in a user or password, and @ as %40 after the host");
        }

        if (BadEscape.IsMatch(url)) throw AddressErrors.Invalid("a % does not begin an escape (write % itself as %25)");

        var settings = new NpgsqlConnectionStringBuilder();
        foreach (var name in (string[])["user", "password", "host", "dbname"]) Set(settings, name, parts[name].Value);

        string? previous = null;
        foreach (var pair in parts["query"].Value.Split('&', StringSplitOptions.RemoveEmptyEntries).Select(p => p.Split('=', 2)))
        {
            var name = Uri.UnescapeDataString(pair[0]);
            if (!NpgsqlKeys.ContainsKey(name)) throw AddressErrors.UnknownParameter(name, previous);
            if (pair is not [_, not ""]) throw AddressErrors.Invalid($"the parameter '{name}' has no value");
            Set(settings, name, pair[1]);
            previous = name;
        }

        return settings;
    }

    private static void Set(NpgsqlConnectionStringBuilder settings, string name, string escaped)
    {
        var value = Uri.UnescapeDataString(escaped);
        if (name == "sslmode") value = value.Replace("-", "");

        // The system's authorities are what Npgsql trusts when it is given no file.
        if (value == "" || (name, value) is ("sslrootcert", "system"))
        {
            if (value != "" && !settings.ShouldSerialize("SSL Mode")) settings.SslMode = SslMode.VerifyFull;
            return;
        }

        AddressErrors.Set(name, () => settings[NpgsqlKeys[name]] = value);
    }
}
