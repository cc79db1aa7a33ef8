using Google.Protobuf.WellKnownTypes;
using Sostenuto.Core.Requests;
using Sostenuto.Core.Time;
using Sostenuto.Engine;
using Sostenuto.Engine.TimeSkipping;
using Temporalio.Api.TestService.V1;

namespace Sostenuto.Server.Rpc;

/// <summary>Temporal's TestService, which only a server that skips time has.</summary>
internal static class TestService
{
    public const string Name = "temporal.api.testservice.v1.TestService";

    public static void Bind(RpcBinder rpc, TimeSkipper time)
    {
        rpc.Bind<LockTimeSkippingRequest, LockTimeSkippingResponse>(_ => Do<LockTimeSkippingResponse>(time.Lock));
        rpc.Bind<UnlockTimeSkippingRequest, UnlockTimeSkippingResponse>(_ => Do<UnlockTimeSkippingResponse>(time.Unlock));
        rpc.Bind<SleepRequest, SleepResponse>((r, caller) => SleepAsync(After(r), unlocks: false, caller), Wait.Sleep);
        rpc.Bind<SleepRequest, SleepResponse>(
            (r, caller) => SleepAsync(After(r), unlocks: true, caller), Wait.Sleep, "UnlockTimeSkippingWithSleep");
        rpc.Bind<SleepUntilRequest, SleepResponse>(
            (r, caller) => SleepAsync(Require.Instant(r.Timestamp, "timestamp"), unlocks: false, caller), Wait.Sleep);
        rpc.Bind<Empty, GetCurrentTimeResponse>(
            _ => Task.FromResult(new GetCurrentTimeResponse { Time = Micros.ToTimestamp(time.Now) }), "GetCurrentTime");

        long After(SleepRequest request)
        {
            Require.NotNegative(request.Duration, "duration");
            return request.Duration?.Seconds > Micros.Longest / Micros.Second
                ? throw RefusalException.Invalid("duration cannot be more than 100 years.")
                : time.Now + Micros.Of(request.Duration);
        }

        async Task<SleepResponse> SleepAsync(long until, bool unlocks, Caller caller)
        {
            if (unlocks) time.RequireLocked();
            return await time.SleepUntilAsync(until, unlocks, caller.Patience)
                ? new()
                : throw new RefusalException(RefusalCode.DeadlineExceeded, "The sleep was cut short.");
        }
    }

    private static Task<TResponse> Do<TResponse>(Action action)
        where TResponse : new()
    {
        action();
        return Task.FromResult(new TResponse());
    }
}
