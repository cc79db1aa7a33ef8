using Sostenuto.Engine;

namespace Sostenuto.Postgres.Connections;

internal static class Opening
{
    /// <summary>Connects, and leaves the connections to what <paramref name="prepare"/> returns.</summary>
    /// <exception cref="StartupException">The database cannot or must not be used.</exception>
    public static T Open<T>(PostgresAddress address, Func<Database, Task<T>> prepare)
    {
        Database? database = null;
        try
        {
            database = new(address);
            return Task.Run(() => prepare(database)).GetAwaiter().GetResult();
        }
        catch (Exception failure) when (failure
            is StoreUnavailableException or NotSupportedException or InvalidOperationException or ArgumentException
            or InvalidDataException)
        {
            database?.Dispose();
            var cause = Failures.Cause(failure is StoreUnavailableException { InnerException: { } inner } ? inner : failure);
            throw new StartupException($"The database {address} cannot be used: {cause}.", failure);
        }
    }
}
