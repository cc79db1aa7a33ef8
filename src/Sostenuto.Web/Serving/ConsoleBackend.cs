using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Access;

namespace Sostenuto.Web.Serving;

/// <summary>All that the console has of its server.</summary>
/// <param name="IdentifyAsync">Takes an <c>authorization</c> header, and refuses a stranger.</param>
/// <param name="ApiFor">Makes calls with a principal's rights, until the token is cancelled.</param>
/// <param name="ClusterName">Among those that replicate.</param>
/// <param name="Clock">The one that runs go by.</param>
/// <param name="Logger">For faults of the console's own.</param>
internal sealed record ConsoleBackend(
    Func<string?, ValueTask<Principal>> IdentifyAsync,
    Func<Principal, CancellationToken, IApi> ApiFor,
    string ClusterName,
    TimeProvider Clock,
    ILogger Logger);
