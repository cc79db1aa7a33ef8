namespace Sostenuto.Engine.Backlogs;

/// <summary>What a backlog must know from the store before it can say which task is next.</summary>
internal abstract record BacklogRead(int Priority, int Limit);

internal sealed record LanesRead(int Priority, string? AfterKey, int Limit) : BacklogRead(Priority, Limit);

internal sealed record TasksRead(Lane Lane, int Limit) : BacklogRead(Lane.Rank.Priority, Limit);
