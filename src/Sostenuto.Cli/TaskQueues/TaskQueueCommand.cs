namespace Sostenuto.Cli.TaskQueues;

internal static class TaskQueueCommand
{
    private static readonly string[] Headings =
        ["QUEUE", "TASKS", "BACKLOG", "OLDEST", "ADDED", "HANDED OUT", "WORKERS", "LIMIT"];

    public static Command Create() =>
        new("task-queue", "Look into task queues, and limit them.") { List(), Describe(), QueueConfigCommand.Create() };

    public static Option<string> Name(Command command) => command.Needs<string>("--task-queue -t", "The queue.", "name");

    public static Option<TaskQueueType> Type(Command command) =>
        command.TakesOneOf("--task-queue-type", "Which of its tasks.", QueueReader.Types);

    private static Command List() => new Command("list", "List the queues that have workers, a backlog or a limit.").Calls(
        async call =>
        {
            var names = (await call.Api.ListQueuesAsync(call.Namespace)).ToAsyncEnumerable();
            var queues = names.SelectMany(name => ReadAsync(call, name, QueueReader.Types));
            await call.Output.ListAsync(queues, "No task queue is in use.", Headings, Row);
        });

    private static Command Describe()
    {
        var command = new Command("describe", "Show a queue's backlog, limit and workers.");
        var (name, type) = (Name(command), Type(command));
        return command.Calls(async call => call.Output.Print(
            await ReadAsync(call, call.Text(name), call.Parsed.Has(type) ? [call.Get(type)] : QueueReader.Types).ToListAsync(),
            queues =>
            {
                Terminal.Table(Headings, queues.Select(Row));
                Terminal.Section("Workers", queues.SelectMany(queue => queue.Description.Pollers.Select(poller =>
                    $"{queue.Type,-8}  last poll {Terminal.Time(poller.LastAccessTime)}  {poller.Identity}")));
            }));
    }

    private static async IAsyncEnumerable<Described> ReadAsync(Invocation call, string name, TaskQueueType[] types)
    {
        foreach (var type in types)
        {
            yield return new(name, $"{type}", await call.Api.DescribeQueueAsync(call.Namespace, name, type));
        }
    }

    private static string[] Row(Described found)
    {
        var (name, type, queue) = found;
        return
        [
            name, type, $"{queue.Stats.ApproximateBacklogCount}", queue.OldestAge(), Words.Rate(queue.Stats.TasksAddRate),
            Words.Rate(queue.Stats.TasksDispatchRate), $"{queue.Pollers.Count}", queue.Limit(),
        ];
    }

    private sealed record Described(string Name, string Type, DescribeTaskQueueResponse Description);
}
