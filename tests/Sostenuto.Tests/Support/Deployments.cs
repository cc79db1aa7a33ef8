namespace Sostenuto.Tests.Support;

/// <summary>
/// The ways to run a <see cref="ServerTest"/>, cheapest first. <see cref="Deployment.NewAsync(Deployments)"/> makes each.
/// </summary>
[Flags]
public enum Deployments
{
    Sqlite = 1,
    Postgres = 2,
    ThreeNodes = 4,
}
