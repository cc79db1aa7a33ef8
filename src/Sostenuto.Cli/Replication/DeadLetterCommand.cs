using System.CommandLine;
using Sostenuto.Cli.Output;
using Sostenuto.Cli.Remote;
using Sostenuto.Engine.Replication;
using Sostenuto.Server.Rpc;

namespace Sostenuto.Cli.Replication;

internal static class DeadLetterCommand
{
    public static Command Create() =>
        new("dlq", "Deal with the tasks that this cluster could not apply.") { Count(), Read(), Purge(), Merge() };

    private static Option<string> Source(bool required = true) =>
        new("--source") { Description = "The cluster that sent the tasks.", HelpName = "name", Required = required };

    private static Option<long> Through() =>
        new("--through") { Description = "The last dead letter to take.", HelpName = "id", Required = true };

    private static Command Count()
    {
        var source = Source(required: false);
        var command = new Command("count", "Count the dead letters, by source.") { source };
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command, forNamespace: false));
        command.SetAction(async (parsed, stop) =>
        {
            var found = await remote.Server(parsed).CallAsync<CountDeadLettersRequest, CountDeadLettersResponse>(
                AdminService.Name, new() { Source = parsed.GetValue(source) ?? "" }, stop);
            output.Print(parsed, found, _ => Terminal.Table(
                ["SOURCE", "DEAD LETTERS"], found.Counts.Select(count => new[] { count.Key, $"{count.Value}" })));
        });
        return command;
    }

    private static Command Read()
    {
        var source = Source();
        var after = new Option<long>("--after") { Description = "The last dead letter of the page before.", HelpName = "id" };
        var pageSize = new Option<int>("--page-size") { Description = "At most 1,000.", DefaultValueFactory = _ => 100 };
        var command = new Command("read", "Show a page of dead letters, oldest first.") { source, after, pageSize };
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command, forNamespace: false));
        command.SetAction(async (parsed, stop) =>
        {
            var request = new ListDeadLettersRequest
            {
                Source = parsed.GetRequiredValue(source),
                AfterId = parsed.GetValue(after),
                PageSize = parsed.GetValue(pageSize),
            };
            var page = await remote.Server(parsed)
                .CallAsync<ListDeadLettersRequest, ListDeadLettersResponse>(AdminService.Name, request, stop);
            output.Print(parsed, page, _ =>
            {
                if (page.Letters.Count == 0) Terminal.Say("There are no dead letters.");
                else Print(page.Letters);
                if (page.NextAfterId > 0) Terminal.Say($"There are more: add --after {page.NextAfterId}");
            });
        });
        return command;
    }

    private static Command Purge()
    {
        var (source, through) = (Source(), Through());
        var command = new Command("purge", "Delete dead letters without applying them.") { source, through };
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command, forNamespace: false));
        command.SetAction(async (parsed, stop) =>
        {
            var done = await remote.Server(parsed).CallAsync<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(
                AdminService.Name,
                new() { Source = parsed.GetRequiredValue(source), ThroughId = parsed.GetValue(through) },
                stop);
            output.Print(parsed, done, _ => Terminal.Say($"Purged: {done.Purged}."));
        });
        return command;
    }

    private static Command Merge()
    {
        var (source, through) = (Source(), Through());
        var command = new Command("merge", "Apply dead letters. Exits with 1 if any fails again, and stays.") { source, through };
        var (output, remote) = (new OutputFlag(command), new RemoteFlags(command, forNamespace: false));
        command.SetAction(async (parsed, stop) =>
        {
            var request =
                new MergeDeadLettersRequest { Source = parsed.GetRequiredValue(source), ThroughId = parsed.GetValue(through) };
            var total = new MergeDeadLettersResponse();
            do
            {
                var page = await remote.Server(parsed)
                    .CallAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(AdminService.Name, request, stop);
                (total.Merged, request.AfterId) = (total.Merged + page.Merged, page.NextAfterId);
                total.Failed.Add(page.Failed);
            }
            while (request.AfterId > 0);

            output.Print(parsed, total, _ =>
            {
                Terminal.Say($"Merged: {total.Merged}. Failed again: {total.Failed.Count}.");
                if (total.Failed.Count > 0) Print(total.Failed);
            });
            return total.Failed.Count > 0 ? 1 : 0;
        });
        return command;
    }

    private static void Print(IEnumerable<DeadLetter> letters) => Terminal.Table(
        ["ID", "FAILED", "NAMESPACE", "WORKFLOW", "RUN", "CAUSE"],
        letters.Select(letter => new[]
        {
            $"{letter.Id}", letter.FailedAt, letter.Namespace, letter.WorkflowId, letter.RunId, letter.Cause,
        }));
}
