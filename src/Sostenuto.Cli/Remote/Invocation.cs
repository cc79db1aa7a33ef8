using Google.Protobuf;

namespace Sostenuto.Cli.Remote;

/// <summary>One run of a command that calls a server.</summary>
internal sealed record Invocation(ParseResult Parsed, Lazy<RemoteServer> Server, string Namespace, Printer Output)
{
    /// <summary>Whom history names for what the command does.</summary>
    public static string Identity => $"sostenuto-cli:{Environment.UserName}@{Environment.MachineName}";

    public CancellationToken Stop { get; init; }

    public IApi Api => Server.Value;

    public static string NewId() => $"{Guid.NewGuid()}";

    /// <summary>Reads pages for as long as there is a token for the next, and their items are wanted.</summary>
    public static async IAsyncEnumerable<T> PagesAsync<T>(Func<ByteString, Task<(IEnumerable<T> Items, ByteString Next)>> read)
    {
        var token = ByteString.Empty;
        do
        {
            (var items, token) = await read(token);
            foreach (var item in items) yield return item;
        }
        while (!token.IsEmpty);
    }

    public T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    /// <summary>Empty if it is not given.</summary>
    public string Text(Option<string> option) => Parsed.GetValue(option) ?? "";
}
