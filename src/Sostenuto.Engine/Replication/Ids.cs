namespace Sostenuto.Engine.Replication;

internal static class Ids
{
    public static Guid Parse(string text, string field) =>
        Guid.TryParse(text, out var id) ? id : throw RefusalException.Invalid($"{field} is not a UUID.");
}
