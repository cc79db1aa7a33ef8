using System.Net;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Sostenuto.Core.Features;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.TimeSkipping;
using Sostenuto.Server.Access;
using Sostenuto.Sqlite;
using Temporalio.Api.Enums.V1;

namespace Sostenuto.Server.Hosting;

/// <summary>What a server is started with, whether by the executable, by an application or by a test.</summary>
internal sealed record ServerPlan
{
    public IPEndPoint Endpoint { get; init; } = new(IPAddress.Loopback, 0);

    /// <summary>Null for none.</summary>
    public ConsolePlan? Console { get; init; }

    /// <inheritdoc cref="Console"/>
    public MetricsPlan? Metrics { get; init; }

    public AccessPlan Access { get; init; } = new();

    public Func<IStore> OpenStore { get; init; } = SqliteStore.InMemory;

    /// <summary>Makes the server a node of a cluster on its store. It is given what the node says of itself.</summary>
    public Func<IStore, NodeStatus, ICluster>? OpenCluster { get; init; }

    public ClusterIdentity Identity { get; init; } = new();

    /// <summary>The features that the node says it can handle. A test lists fewer to stand in for an older release.</summary>
    public IReadOnlyList<string> Features { get; init; } = Feature.AllNames;

    /// <summary>Registered at the start if they are missing, as the default one is.</summary>
    public IReadOnlyList<string> Namespaces { get; init; } = [];

    /// <summary>Registered at the start in the default namespace and in each of <see cref="Namespaces"/>.</summary>
    public Dictionary<string, IndexedValueType> SearchAttributes { get; init; } = [];

    /// <summary>What holds where no value is given.</summary>
    public EngineSettings Defaults { get; init; } = new();

    public IReadOnlyList<SettingValue> Settings { get; init; } = [];

    /// <summary>Read at the start, and again whenever it changes.</summary>
    public string? SettingsFile { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Credentials expire by this, however far a test has skipped.</summary>
    public TimeProvider RealClock => SkippingClock.Unskipped(Clock);

    public ILoggerFactory Logging { get; init; } = NullLoggerFactory.Instance;

    /// <summary>Closed runs are kept, because a test that has skipped a year still wants to look at them.</summary>
    public ServerPlan SkippingTime() =>
        this with { Clock = new SkippingClock(), Defaults = Defaults with { DefaultRetentionMicros = Micros.Longest } };
}
