using System.Globalization;
using System.Net.Sockets;
using System.Security.Authentication;
using System.Security.Cryptography;
using Sostenuto.Engine.Namespaces;

namespace Sostenuto.Postgres.Connections;

/// <summary>Turns Npgsql's exceptions into the engine's.</summary>
internal static class Failures
{
    // Raised by our own functions. The messages of the first and the last end with the shard and the namespace.
    private const string ShardLost = "SO001";
    private const string WrongRevision = "SO002";
    private const string NamespaceGone = "SO003";

    public static StoreUnavailableException Unavailable(string cause, Exception? failure = null) =>
        new($"The database is unavailable: {cause}.", failure);

    /// <summary>Returns null for an exception that is not about the database.</summary>
    public static Exception? Translate(Exception failure) => failure switch
    {
        PostgresException { SqlState: ShardLost } lost =>
            new ShardLostException(int.Parse(lost.MessageText.Split(' ')[^1], CultureInfo.InvariantCulture)),
        PostgresException { SqlState: NamespaceGone } gone => NamespaceRegistry.NotFound(gone.MessageText.Split(' ')[^1]),
        PostgresException { SqlState: PostgresErrorCodes.DataCorrupted or PostgresErrorCodes.IndexCorrupted } damage =>
            new InvalidDataException(damage.MessageText, damage),

        // Bad data, a constraint, a size limit or a trigger: these are about the rows in hand, and nothing was stored.
        PostgresException { SqlState: WrongRevision or ['2', '2' or '3', ..] or ['5', '4', ..] or ['P', '0', ..] } refusal =>
            new InvalidOperationException(refusal.MessageText, refusal),
        NpgsqlException or IOException or SocketException or TimeoutException or OperationCanceledException
            or ObjectDisposedException or AuthenticationException or CryptographicException or UnauthorizedAccessException =>
            Unavailable(Cause(failure), failure),
        _ => null,
    };

    /// <summary>One line, with no full stop.</summary>
    public static string Cause(Exception failure) => (failure switch
    {
        PostgresException error => error.MessageText,
        AggregateException several => string.Join("; ", several.InnerExceptions.Select(Cause).Distinct()),
        TimeoutException or NpgsqlException { InnerException: TimeoutException } => "it did not answer in time",
        { InnerException: { } inner } => $"{failure.Message.TrimEnd('.')}: {Cause(inner)}",
        _ => failure.Message,
    }).ReplaceLineEndings(" ").TrimEnd('.');
}
