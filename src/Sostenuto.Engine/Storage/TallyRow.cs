namespace Sostenuto.Engine.Storage;

/// <summary>
/// The counts of one activity type. <paramref name="Hour"/> counts from the Unix epoch. An hour has several sheets if the server
/// was started again during it.
/// </summary>
internal sealed record TallyRow(Guid NamespaceId, long Hour, Guid SheetId, string ActivityType, byte[] Data);
