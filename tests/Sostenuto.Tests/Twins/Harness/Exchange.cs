using Temporalio.Api.Common.V1;

namespace Sostenuto.Tests.Twins.Harness;

/// <summary>One call of a script, with a server's answer.</summary>
/// <param name="Call">The name of the RPC, and the place in the script that made the call.</param>
/// <param name="Answer">The reply, or a <see cref="GrpcStatus"/> if the server refused the call.</param>
/// <param name="Excuse">The listed difference that the script says this call may show, if any.</param>
internal sealed record Exchange(string Call, IMessage Answer, Difference Excuse);
