using System.Runtime.CompilerServices;
using Xunit.v3;

namespace Sostenuto.Tests.Support;

/// <summary>
/// A test that waits on a server. The limit only turns a hang into a failure: it measures nothing.
/// In a <see cref="ServerTest"/>, it runs on each deployment that <see cref="UsuallyOnAttribute"/> chooses.
/// </summary>
[XunitTestCaseDiscoverer(typeof(DeploymentDiscoverer))]
public sealed class ServerFactAttribute : FactAttribute
{
    public const int HangMilliseconds = 120_000;

    public ServerFactAttribute([CallerFilePath] string sourceFilePath = null, [CallerLineNumber] int sourceLineNumber = -1)
        : base(sourceFilePath, sourceLineNumber) => Timeout = HangMilliseconds;

    /// <summary>For a test that is about some deployments only. It does not exist for the others.</summary>
    public Deployments On { get; set; } = (Deployments)~0;
}

/// <inheritdoc cref="ServerFactAttribute"/>
[XunitTestCaseDiscoverer(typeof(DeploymentDiscoverer))]
public sealed class ServerTheoryAttribute : TheoryAttribute
{
    public ServerTheoryAttribute([CallerFilePath] string sourceFilePath = null, [CallerLineNumber] int sourceLineNumber = -1)
        : base(sourceFilePath, sourceLineNumber) => Timeout = ServerFactAttribute.HangMilliseconds;

    /// <inheritdoc cref="ServerFactAttribute.On"/>
    public Deployments On { get; set; } = (Deployments)~0;
}

/// <summary>Tests that load the machine, or that run on real time and would suffer from such load.</summary>
[CollectionDefinition(nameof(RunsAlone), DisableParallelization = true)]
public sealed class RunsAlone;
