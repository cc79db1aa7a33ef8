using Sostenuto.Cli.Serving;
using Sostenuto.Engine.Access;
using Sostenuto.Postgres;
using Sostenuto.Sqlite;

namespace Sostenuto.Cli.Keys;

internal static class KeyCommand
{
    public static Command Create() => new("key", "Manage API keys.") { Add(), List(), Revoke() };

    private static Command Add()
    {
        var command = new Command("create", "Make a key, and print it. Only its hash is stored.");
        var name = command.Needs<string>("--name", "What it is known by, in lists and in errors.", "name");
        var permissions = command.Needs<string[]>(
            "--permission",
            $"A role: read, worker, write or admin. The namespace {Permission.ServerWide} means the whole server. Repeatable.",
            "NAMESPACE:ROLE");
        var lifetime = command.TakesDuration("--expires-in", "How long it works, if not until it is revoked.");
        return OnKeys(command, mayCreateFile: true, async (call, keys) =>
        {
            if (call.Get(lifetime) is { Seconds: 0 }) throw RefusalException.Invalid("--expires-in must be at least a second.");
            var made = await keys.CallAsync<CreateApiKeyRequest, CreateApiKeyResponse>(new()
            {
                Name = call.Text(name),
                Permissions = { call.Get(permissions) },
                LifetimeMicros = Micros.Of(call.Get(lifetime)),
            });
            call.Output.Say(made, made.Key);
            if (!call.Output.IsJson) Terminal.Aside($"That is key {made.Info.Name}. Keep it now: it cannot be shown again.");
        });
    }

    private static Command List() => OnKeys(new("list", "List the keys."), mayCreateFile: false, async (call, keys) =>
        await call.Output.ListAsync(
            (await keys.CallAsync<ListApiKeysRequest, ListApiKeysResponse>(new())).Keys.ToAsyncEnumerable(),
            "There are no keys.",
            ["NAME", "CREATED", "EXPIRES", "PERMISSIONS"],
            key => [key.Name, key.CreatedAt, key.ExpiresAt is "" ? "never" : key.ExpiresAt, string.Join(", ", key.Permissions)]));

    private static Command Revoke()
    {
        var command = new Command("revoke", "Delete a key.");
        var name = command.Needs<string>("--name", "The key's name.", "name");
        return OnKeys(command, mayCreateFile: false, async (call, keys) =>
        {
            await keys.CallAsync<RevokeApiKeyRequest, RevokeApiKeyResponse>(new() { Name = call.Text(name) });
            call.Output.Say(new { Name = call.Text(name) }, $"Revoked key {call.Text(name)}.");
        });
    }

    private static Command OnKeys(Command command, bool mayCreateFile, Func<Invocation, IApi, Task> action)
    {
        var database = command.Takes<string>(
            "--db", "Work on this database, and call no server. A SQLite file's server must be stopped.", "file|url");
        return command.CallsServer(async call =>
        {
            using var stored = call.Get(database) is { } name ? Open(name, mayCreateFile) : null;
            await action(call, stored ?? call.Api);
        });
    }

    private static StoredKeys Open(string name, bool mayCreateFile)
    {
        if (PostgresAddress.Recognises(name)) return new(PostgresStore.Open(PostgresAddress.Parse(name)));
        var path = Database.PathOf(name);
        return mayCreateFile || File.Exists(path)
            ? new(SqliteStore.Open(path))
            : throw RefusalException.NotFound($"There is no database file {path}.");
    }
}
