using Sostenuto.Engine.Replication;

namespace Sostenuto.Cli.Replication;

internal static class DeadLetterCommand
{
    public static Command Create() =>
        new("dlq", "Deal with the tasks that this cluster could not apply.") { Count(), Read(), Purge(), Merge() };

    private static Option<string> Source(Command command) =>
        command.Needs<string>("--source", "The cluster that sent the tasks.", "name");

    private static Option<long> Through(Command command) =>
        command.Needs<long>("--through", "The last dead letter to take.", "id");

    private static Command Count()
    {
        var command = new Command("count", "Count the dead letters, by source.");
        var source = Source(command);
        source.Required = false;
        return command.CallsServer(async call =>
        {
            var found = await call.Api.CallAsync<CountDeadLettersRequest, CountDeadLettersResponse>(
                new() { Source = call.Text(source) });
            call.Output.Print(found, _ => Terminal.Table(
                ["SOURCE", "DEAD LETTERS"], found.Counts.Select(count => new[] { count.Key, $"{count.Value}" })));
        });
    }

    private static Command Read()
    {
        var command = new Command("read", "Show a page of dead letters, oldest first.");
        var source = Source(command);
        var after = command.Takes<long>("--after", "The last dead letter of the page before.", "id");
        var pageSize = command.Takes<int>("--page-size", "At most 1,000.");
        pageSize.DefaultValueFactory = _ => 100;
        return command.CallsServer(async call =>
        {
            var request = new ListDeadLettersRequest
            {
                Source = call.Text(source),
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
        var command = new Command("purge", "Delete dead letters without applying them.");
        var (source, through) = (Source(command), Through(command));
        return command.CallsServer(async call =>
        {
            var done = await call.Api.CallAsync<PurgeDeadLettersRequest, PurgeDeadLettersResponse>(
                new() { Source = call.Text(source), ThroughId = call.Get(through) });
            call.Output.Print(done, _ => Terminal.Say($"Purged: {done.Purged}."));
        });
    }

    private static Command Merge()
    {
        var command = new Command("merge", "Apply dead letters. Exits with 1 if any fails again, and stays.");
        var (source, through) = (Source(command), Through(command));
        return command.CallsServer(async call =>
        {
            var request = new MergeDeadLettersRequest { Source = call.Text(source), ThroughId = call.Get(through) };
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
