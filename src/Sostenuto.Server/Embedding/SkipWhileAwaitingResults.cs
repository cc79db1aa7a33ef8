using Sostenuto.Engine.TimeSkipping;
using Temporalio.Client;
using Temporalio.Client.Interceptors;

namespace Sostenuto.Server.Embedding;

/// <summary>Unlocks time for as long as anyone waits for the result of a workflow that the client started.</summary>
internal sealed class SkipWhileAwaitingResults(TimeSkipper time) : IClientInterceptor
{
    private readonly Lock _lock = new();
    private int _waiting;

    public ClientOutboundInterceptor InterceptClient(ClientOutboundInterceptor nextInterceptor) =>
        new Starts(this, nextInterceptor);

    private async Task<T> SkippingAsync<T>(Func<Task<T>> wait)
    {
        lock (_lock)
        {
            if (_waiting++ == 0) time.Unlock();
        }

        try
        {
            return await wait();
        }
        finally
        {
            lock (_lock)
            {
                if (--_waiting == 0) time.Lock();
            }
        }
    }

    private sealed class Starts(SkipWhileAwaitingResults owner, ClientOutboundInterceptor next) : ClientOutboundInterceptor(next)
    {
        public override async Task<WorkflowHandle<TWorkflow, TResult>> StartWorkflowAsync<TWorkflow, TResult>(
            StartWorkflowInput input) =>
            new Handle<TWorkflow, TResult>(owner, await base.StartWorkflowAsync<TWorkflow, TResult>(input));
    }

    private sealed record Handle<TWorkflow, TResult> : WorkflowHandle<TWorkflow, TResult>
    {
        private readonly SkipWhileAwaitingResults _owner;

        public Handle(SkipWhileAwaitingResults owner, WorkflowHandle<TWorkflow, TResult> handle)
            : base(handle) => _owner = owner;

        public override Task<T> GetResultAsync<T>(bool followRuns = true, RpcOptions? rpcOptions = null) =>
            _owner.SkippingAsync(() => base.GetResultAsync<T>(followRuns, rpcOptions));
    }
}
