namespace Sostenuto.Engine.Replication.Remotes;

/// <summary>What a server is told at its start about its cluster. What is not given stays as it is stored.</summary>
internal sealed record ClusterIdentity(string? Name = null, int? InitialFailoverVersion = null)
{
    public const string DefaultName = "active";

    /// <summary>A cluster's failover versions are those that leave its initial version when divided by this.</summary>
    public const int VersionIncrement = 100;

    private const int LongestName = 100;

    public static long NextVersion(long current, long initialVersion) =>
        current - (current % VersionIncrement) + initialVersion is var version && version > current
            ? version
            : version + VersionIncrement;

    /// <summary>Null if nothing is wrong.</summary>
    public string? Fault() => this switch
    {
        { Name: { } name } when name.Length is 0 or > LongestName || !name.All(IsNameCharacter) =>
            $"A cluster's name must be 1 to {LongestName} letters, digits, dots, hyphens and underscores, "
            + $"but is '{Excerpt.Of(name)}'.",
        { InitialFailoverVersion: < 1 or >= VersionIncrement } =>
            $"The initial failover version must be from 1 to {VersionIncrement - 1}, but is {InitialFailoverVersion}.",
        _ => null,
    };

    private static bool IsNameCharacter(char character) => char.IsAsciiLetterOrDigit(character) || character is '.' or '-' or '_';
}
