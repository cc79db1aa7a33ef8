using Sostenuto.Core.Runs;

namespace Sostenuto.Core.Branches;

/// <summary>Makes and reads what is sent of a run.</summary>
internal static class RunImages
{
    public static PartImage Of(PartKind kind, string key, byte[]? data)
    {
        var part = new PartImage { Kind = (int)kind, Key = key };
        if (data is not null) part.Data = UnsafeByteOperations.UnsafeWrap(data);
        return part;
    }

    /// <summary>What one step has changed.</summary>
    public static RunImage OfStep(Run run, byte[] head, IEnumerable<PartChange> parts, IEnumerable<EventBatch> history) => new()
    {
        RunId = $"{run.Id}",
        Head = UnsafeByteOperations.UnsafeWrap(head),
        Parts = { parts.Select(part => Of(part.Kind, part.Key, part.Data)) },
        History = { history },
        AfterStep = run.Head.Branch.End().LastStep - 1,
    };

    public static IEnumerable<HistoryEvent> Events(this RunImage image) =>
        image.History.SelectMany(batch => History.Parser.ParseFrom(batch.Events).Events);

    public static IEnumerable<HistoryEvent> BufferedEvents(this RunImage image) => image.Parts
        .Where(part => part is { Kind: (int)PartKind.BufferedEvent, HasData: true })
        .Select(part => HistoryEvent.Parser.ParseFrom(part.Data));

    /// <summary>The changes to the stored parts, with the last word on each, that leave them as the image has them.</summary>
    public static List<PartChange> Changes(this RunImage image, IEnumerable<(PartKind Kind, string Key)> stored)
    {
        var changes = image.IsWhole ? stored.ToDictionary(part => part, byte[]? (_) => null) : [];
        foreach (var part in image.Parts)
        {
            changes[((PartKind)part.Kind, part.Key)] = part.HasData ? part.Data.ToByteArray() : null;
        }

        return [.. changes.Select(change => new PartChange(change.Key.Kind, change.Key.Key, change.Value))];
    }
}
