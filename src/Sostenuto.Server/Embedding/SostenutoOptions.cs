using System.Net;

namespace Sostenuto;

/// <summary>How an embedded server stores and listens.</summary>
public sealed class SostenutoOptions
{
    /// <summary>
    /// The SQLite file, which is created if it is missing. The default is <c>sostenuto.db</c> in the working directory.
    /// </summary>
    public string Database { get; set; } = "sostenuto.db";

    /// <summary>The port to listen on. The default, 0, takes a free one. Set it if other processes are to connect.</summary>
    public int Port { get; set; }

    /// <summary>The address to listen on. The default is loopback. Whoever can reach the port can do anything.</summary>
    public IPAddress Ip { get; set; } = IPAddress.Loopback;

    /// <summary>The namespace of the provided client, which is registered if it is missing.</summary>
    public string Namespace { get; set; } = "default";

    /// <summary>A YAML file of settings, which is read again whenever it changes. The default is none.</summary>
    public string? DynamicConfigFile { get; set; }
}
