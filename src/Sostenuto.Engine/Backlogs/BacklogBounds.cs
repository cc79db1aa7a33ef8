namespace Sostenuto.Engine.Backlogs;

/// <summary>What each priority of a backlog keeps in memory.</summary>
/// <param name="Tasks">Shared out among its lanes as they fill. No lane gets more than a quarter.</param>
/// <param name="Lanes">Beyond this many, lanes take turns at being in memory.</param>
/// <param name="LanesPerSweepPage">How many more one read may bring in.</param>
internal sealed record BacklogBounds(int Tasks = 1_024, int Lanes = 1_000, int LanesPerSweepPage = 250);
