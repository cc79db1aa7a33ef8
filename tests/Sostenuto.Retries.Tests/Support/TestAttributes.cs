using System.Runtime.CompilerServices;

namespace Sostenuto.Tests.Support;

/// <summary>A test with a limit that only turns a hang into a failure. Unlike the server's own, it has no deployments.</summary>
public sealed class ServerFactAttribute : FactAttribute
{
    public const int HangMilliseconds = 120_000;

    public ServerFactAttribute([CallerFilePath] string sourceFilePath = null, [CallerLineNumber] int sourceLineNumber = -1)
        : base(sourceFilePath, sourceLineNumber) => Timeout = HangMilliseconds;
}

/// <inheritdoc cref="ServerFactAttribute"/>
public sealed class ServerTheoryAttribute : TheoryAttribute
{
    public ServerTheoryAttribute([CallerFilePath] string sourceFilePath = null, [CallerLineNumber] int sourceLineNumber = -1)
        : base(sourceFilePath, sourceLineNumber) => Timeout = ServerFactAttribute.HangMilliseconds;
}

/// <summary>Tests that load the machine.</summary>
[CollectionDefinition(nameof(RunsAlone), DisableParallelization = true)]
public sealed class RunsAlone;
