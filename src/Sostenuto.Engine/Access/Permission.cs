namespace Sostenuto.Engine.Access;

/// <summary>A role in one namespace, or in all and on the server itself. It is written as Temporal writes it.</summary>
internal sealed record Permission(string Scope, Rights Rights)
{
    public const string ServerWide = "temporal-system";

    /// <summary>Null unless the text is NAMESPACE:ROLE.</summary>
    public static Permission? Parse(string text) => text.LastIndexOf(':') is > 0 and var colon
        && RightsOf(text[(colon + 1)..], text[..colon]) is not Rights.None and var rights
            ? new(text[..colon], rights)
            : null;

    public static RefusalException Malformed(string text) => RefusalException.Invalid(
        $"A permission must be NAMESPACE:ROLE, with read, worker, write or admin, or else {ServerWide}:peer, "
        + $"but is '{Excerpt.Of(text)}'.");

    private static Rights RightsOf(string role, string scope) => role.ToLowerInvariant() switch
    {
        "read" => Rights.Read,
        "worker" => Rights.Work,
        "write" => Rights.Read | Rights.Work | Rights.Write,
        "admin" => Rights.All,
        "peer" when scope == ServerWide => Rights.Replicate,
        _ => Rights.None,
    };
}
