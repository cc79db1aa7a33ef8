using System.Reflection;

namespace Sostenuto.Tests.Support;

/// <summary>
/// Where the tests of a class run, if not on one node of each store. Three nodes cost several times as much to start, so they are
/// kept for the features whose calls cross nodes. With SOSTENUTO_DEPLOYMENTS=all, every test runs wherever it can.
/// </summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class UsuallyOnAttribute(Deployments deployments) : Attribute
{
    public Deployments Deployments => deployments;

    public static Deployments Choose(Type tests, Deployments possible)
    {
        if (Environment.GetEnvironmentVariable("SOSTENUTO_DEPLOYMENTS") == "all") return possible;
        var usual = tests.GetCustomAttribute<UsuallyOnAttribute>()?.Deployments ?? Deployments.Sqlite | Deployments.Postgres;
        var lacksNodes = usual.HasFlag(Deployments.ThreeNodes) && !possible.HasFlag(Deployments.ThreeNodes);
        return possible & (lacksNodes ? usual | Deployments.Postgres : usual);
    }
}
