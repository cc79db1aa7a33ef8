namespace Sostenuto.Engine.Storage;

internal sealed record StoredRun(Guid RunId, long Revision, byte[] Head, IReadOnlyList<StoredPart> Parts);

internal sealed record StoredPart(PartKind Kind, string Key, byte[] Data);
