using System.Diagnostics;
using Grpc.Core;
using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Server.Rpc;

/// <summary>The span and the measurements of one call.</summary>
internal readonly struct CallTrace(RpcMethod method, string? space, Call call)
{
    private readonly long _began = Instruments.MeasuresCalls ? Stopwatch.GetTimestamp() : 0;
    private readonly Activity? _span = Instruments.Traces.HasListeners() ? Begin(method, space, call) : null;

    public void End(StatusCode status)
    {
        if (_began != 0)
        {
            Instruments.CallAnswered(method.Name, space, $"{status}", method.MayWait ? null : Stopwatch.GetElapsedTime(_began));
        }

        _span?.SetTag("rpc.grpc.status_code", (int)status);

        // Most refusals are answers that the caller has asked for, and no fault of the server's.
        if (status is StatusCode.Internal or StatusCode.Unavailable) _span?.SetStatus(ActivityStatusCode.Error);
        _span?.Dispose();
    }

    private static Activity? Begin(RpcMethod method, string? space, Call call)
    {
        ActivityContext.TryParse(call.Headers.TraceParent, call.Headers.TraceState, isRemote: true, out var parent);
        return Instruments.Traces.StartActivity($"{method.Service}/{method.Name}", ActivityKind.Server, parent)?
            .SetTag("rpc.system", "grpc")
            .SetTag("rpc.service", method.Service)
            .SetTag("rpc.method", method.Name)
            .SetTag("sostenuto.namespace", space);
    }
}
