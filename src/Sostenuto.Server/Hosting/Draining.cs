namespace Sostenuto.Server.Hosting;

/// <summary>Cancelled when the server begins to stop, which ends every long poll.</summary>
internal sealed record Draining(CancellationToken Token);
