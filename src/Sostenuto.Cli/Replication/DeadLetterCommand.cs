using Sostenuto.Engine.Replication;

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
        return command.CallsServer(async call =>
        {
            var found = await call.Api.CallAsync<CountDeadLettersRequest, CountDeadLettersResponse>(
                new() { Source = call.Get(source) ?? "" });
            call.Output.Print(found, _ => Terminal.Table(
                ["SOURCE", "DEAD LETTERS"], found.Counts.Select(count => new[] { count.Key, $"{count.Value}" })));
        });
    }

    private static Command Read()
    {
        var source = Source();
        var after = new Option<long>("--after") { Description = "The last dead letter of the page before.", HelpName = "id" };
        var pageSize = new Option<int>("--page-size") { Description = "At most 1,000.", DefaultValueFactory = _ => 100 };
        var command = new Command("read", "Show a page of dead letters, oldest first.") { source, after, pageSize };
        return command.CallsServer(async call =>
        {
            var request = new ListDeadLettersRequest
            {
                Source = call.Parsed.GetRequiredValue(source),
                AfterId = call.Get(after),
                PageSize = call.Get(pageSize),
            };
            var page = await call.Api.CallAsync<ListDeadLettersRequest, ListDeadLettersResponse>(request);
            call.Output.Print(page, _ =>
            {
                if (page.Letters.Count == 0) Terminal.Say("There are no dead letters.");
                else Print(page.Letters);
                if (page.NextAfterId > 0) Terminal.Say($"There are more: add --after {page.NextAfterId}");
            });
        });
    }

    private static Command Purge()
    {
        var (source, through) = (Source(), Through());
        var command = new Command("purge", "Delete dead letters without applying them.") { source, through };
        return command.CallsServer(async call =>
        {
            var done = await call.Api.CallAsync<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(
                new() { Source = call.Parsed.GetRequiredValue(source), ThroughId = call.Get(through) });
            call.Output.Print(done, _ => Terminal.Say($"Purged: {done.Purged}."));
        });
    }

    private static Command Merge()
    {
        var (source, through) = (Source(), Through());
        var command = new Command("merge", "Apply dead letters. Exits with 1 if any fails again, and stays.") { source, through };
        return command.CallsServer(async call =>
        {
            var request =
                new MergeDeadLettersRequest { Source = call.Parsed.GetRequiredValue(source), ThroughId = call.Get(through) };
            var total = new MergeDeadLettersResponse();
            do
            {
                var page = await call.Api.CallAsync<MergeDeadLettersRequest, MergeDeadLettersResponse>(request);
                (total.Merged, request.AfterId) = (total.Merged + page.Merged, page.NextAfterId);
                total.Failed.Add(page.Failed);
            }
            while (request.AfterId > 0);

            call.Output.Print(total, _ =>
            {
                Terminal.Say($"Merged: {total.Merged}. Failed again: {total.Failed.Count}.");
                if (total.Failed.Count > 0) Print(total.Failed);
            });
            return total.Failed.Count > 0 ? 1 : 0;
        });
    }

    private static void Print(IEnumerable<DeadLetter> letters) => Terminal.Table(
        ["ID", "FAILED", "NAMESPACE", "WORKFLOW", "RUN", "CAUSE"],
        letters.Select(letter => new[]
        {
            $"{letter.Id}", letter.FailedAt, letter.Namespace, letter.WorkflowId, letter.RunId, letter.Cause,
        }));
}
