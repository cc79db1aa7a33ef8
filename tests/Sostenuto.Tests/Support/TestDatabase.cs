using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Support;

/// <summary>A database for one test: stores are opened on it, and the test can look behind them.</summary>
internal abstract class TestDatabase : IDisposable
{
    /// <summary>As --db takes it.</summary>
    public abstract string Location { get; }

    public abstract IStore Open();

    public abstract void Run(string sql);

    public abstract long Number(string sql);

    /// <summary>Every run of a workflow, in any namespace.</summary>
    public abstract IReadOnlyList<(string WorkflowId, Guid RunId)> Runs();

    /// <summary>The SQL for these bytes.</summary>
    public abstract string Literal(params byte[] bytes);

    public abstract void Dispose();
}
