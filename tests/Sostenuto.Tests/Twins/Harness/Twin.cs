using System.Runtime.CompilerServices;
using Google.Protobuf.Reflection;
using Grpc.Core;
using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>
/// One of the two servers, as a script sees it. Each call is recorded for the comparison, unless it is made quietly. A request
/// whose <c>namespace</c> is empty goes to the test's own namespace.
/// </summary>
internal sealed class Twin(string address, string space) : IDisposable
{
    private static readonly Dictionary<string, MethodDescriptor> MethodsByRequest =
        ServiceReflection.Descriptor.Services.Concat(Temporalio.Api.OperatorService.V1.ServiceReflection.Descriptor.Services)
            .SelectMany(service => service.Methods)
            .ToDictionary(method => method.InputType.FullName);

    private static readonly TimeSpan Patience = Seconds(40);

    private readonly RawGrpc _grpc = new(address);
    private readonly List<Exchange> _transcript = [];
    private Difference _excuse;

    public string Namespace => space;

    /// <summary>Servers answer some calls differently for the command line and the UI than for an SDK.</summary>
    public string ClientName { get; set; } = "temporal-dotnet";

    /// <summary>Is added to the description of each call from now on, so that a failure in a loop names its case.</summary>
    public string Case { get; set; } = "";

    public IReadOnlyList<Exchange> Transcript => _transcript;

    /// <summary>Makes a call and records the answer. Returns the reply, or a <see cref="GrpcStatus"/> for a refusal.</summary>
    public async Task<IMessage> CallAsync(IMessage request, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
    {
        var answer = await QuietlyAsync(request);
        Record(MethodOf(request).Name, answer, file, line);
        return answer;
    }

    /// <summary>Makes a call whose reply the script needs, and records it. A refusal ends the script.</summary>
    public async Task<TReply> CallAsync<TReply>(
        IMessage request, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        Replied<TReply>(await CallAsync(request, file, line));

    /// <summary>Repeats a call until its reply meets the condition, and records only that reply.</summary>
    public async Task<TReply> UntilAsync<TReply>(
        IMessage request, Func<TReply, bool> condition, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0)
        where TReply : IMessage
    {
        var reply = await QuietlyUntilAsync(request, condition);
        Record(MethodOf(request).Name, reply, file, line);
        return reply;
    }

    /// <summary>Repeats a call until its reply meets the condition, to wait for what a server does in the background.</summary>
    public async Task<TReply> QuietlyUntilAsync<TReply>(IMessage request, Func<TReply, bool> condition)
    {
        var waited = System.Diagnostics.Stopwatch.StartNew();
        while (true)
        {
            var answer = await QuietlyAsync(request);
            if (answer is TReply reply && condition(reply)) return reply;
            if (waited.Elapsed > Patience) throw new TimeoutException($"{MethodOf(request).Name} still answers {answer}");
            await Task.Delay(20, TestContext.Current.CancellationToken);
        }
    }

    /// <summary>Makes a call that is not compared. A refusal ends the script.</summary>
    public async Task<TReply> QuietlyAsync<TReply>(IMessage request) => Replied<TReply>(await QuietlyAsync(request));

    /// <summary>
    /// Makes a call that is not compared. A script that leaves a call waiting passes its answer to <see cref="Record"/>.
    /// </summary>
    public async Task<IMessage> QuietlyAsync(IMessage request)
    {
        var method = MethodOf(request);
        var sent = request.Descriptor.Parser.ParseFrom(request.ToByteArray());
        if (sent.Descriptor.FindFieldByName("namespace")?.Accessor is { } field && field.GetValue(sent) is "")
        {
            field.SetValue(sent, space);
        }

        var headers = new Metadata
        {
            { "client-name", ClientName }, { "client-version", "1.7.0" }, { "supported-features", "follows-next-run-id" },
        };
        try
        {
            var options = new CallOptions(headers, DateTime.UtcNow + Patience, TestContext.Current.CancellationToken);
            var reply = await _grpc.SendAsync(method.Service.FullName, method.Name, sent.ToByteArray(), options);
            return method.OutputType.Parser.ParseFrom(reply);
        }
        catch (Grpc.Core.RpcException refusal)
        {
            return refusal.Trailers.GetValueBytes("grpc-status-details-bin") is { } status
                ? GrpcStatus.Parser.ParseFrom(status)
                : new GrpcStatus { Code = (int)refusal.StatusCode, Message = refusal.Status.Detail };
        }
    }

    /// <summary>Adds a message to the comparison: the answer of a quiet call, or a part of one.</summary>
    public void Record(string what, IMessage answer, [CallerFilePath] string file = "", [CallerLineNumber] int line = 0) =>
        _transcript.Add(new($"{what} at {Path.GetFileName(file)}:{line} {Case}".TrimEnd(), answer, _excuse));

    /// <summary>Makes calls that show a listed difference. The test fails if the two servers answer all of them alike.</summary>
    public async Task DiffersAsync(Difference difference, Func<Task> calls)
    {
        _excuse = difference;
        await calls();
        _excuse = null;
    }

    public void Dispose() => _grpc.Dispose();

    private static MethodDescriptor MethodOf(IMessage request) => MethodsByRequest[request.Descriptor.FullName];

    private static TReply Replied<TReply>(IMessage answer) =>
        answer is TReply reply ? reply : throw new InvalidOperationException($"Expected {typeof(TReply).Name}, but got {answer}");
}
