namespace Sostenuto.Postgres.Connections;

/// <param name="Name">What Npgsql's metrics call the pool.</param>
/// <param name="Connections">The most that it opens.</param>
/// <param name="Limit">For one call, the wait for a connection included.</param>
/// <param name="PlansAfresh">Whether each statement is planned by its values and the statistics.</param>
internal sealed record PoolPlan(string Name, int Connections, TimeSpan Limit, bool PlansAfresh = false);
