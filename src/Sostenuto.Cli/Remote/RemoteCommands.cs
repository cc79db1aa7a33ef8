namespace Sostenuto.Cli.Remote;

/// <summary>Gives a command the flags for a server and for its output, and its action.</summary>
internal static class RemoteCommands
{
    /// <summary>The action returns the exit code.</summary>
    public static Command Calls(this Command command, Func<Invocation, Task<int>> action, bool forNamespace = true)
    {
        var space = forNamespace
            ? new VariableFlag(command, "--namespace -n", "TEMPORAL_NAMESPACE", "name", "The namespace.", otherwise: "default")
            : null;
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command));
        command.SetAction(async (parsed, stop) =>
        {
            var server = new Lazy<RemoteServer>(() => remote.Server(parsed, stop));
            try
            {
                return await action(new(parsed, server, space?.In(parsed) ?? "", output.For(parsed)) { Stop = stop });
            }
            finally
            {
                if (server.IsValueCreated) server.Value.Dispose();
            }
        });
        return command;
    }

    public static Command Calls(this Command command, Func<Invocation, Task> action, bool forNamespace = true) => command.Calls(
        async call =>
        {
            await action(call);
            return 0;
        },
        forNamespace);

    /// <summary>For a command that is about the whole server.</summary>
    public static Command CallsServer(this Command command, Func<Invocation, Task<int>> action) =>
        command.Calls(action, forNamespace: false);

    /// <inheritdoc cref="CallsServer(Command, Func{Invocation, Task{int}})"/>
    public static Command CallsServer(this Command command, Func<Invocation, Task> action) =>
        command.Calls(action, forNamespace: false);
}
