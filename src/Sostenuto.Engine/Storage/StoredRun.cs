using Sostenuto.Core.Machines;

namespace Sostenuto.Engine.Storage;

internal sealed record StoredRun(Guid RunId, long Revision, byte[] Head, IReadOnlyList<StoredPart> Parts)
{
    /// <summary>Fills a new machine, if these are the rows of one.</summary>
    public TMachine Restore<TMachine>(TMachine machine) where TMachine : Machine
    {
        foreach (var part in Parts) machine.Restore(part.Kind, part.Key, part.Data);
        machine.Restore(Head);
        return machine;
    }
}

internal sealed record StoredPart(PartKind Kind, string Key, byte[] Data);
