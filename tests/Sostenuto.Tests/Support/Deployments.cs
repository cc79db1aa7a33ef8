namespace Sostenuto.Tests.Support;

/// <summary>The ways in which a <see cref="ServerTest"/> is run. <see cref="Deployment.NewAsync(Deployments)"/> makes each.</summary>
[Flags]
public enum Deployments
{
    Sqlite = 1,
    Postgres = 2,
    ThreeNodes = 4,
}
