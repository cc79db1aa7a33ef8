using System.Text.Json;
using Temporalio.Client.Schedules;

namespace Sostenuto.Tests.Databases;

public sealed class VerifyTests : ServerTest
{
    [ServerFact]
    public async Task Each_kind_of_damage_is_found_in_its_own_run_and_in_no_other()
    {
        var database = Store.Database;
        (string Damage, string Finding)[] cases =
        [
            ("DELETE FROM history WHERE first_event_id > 1 AND", "missing from its history"),
            ($"UPDATE history SET events = {database.Literal(0xff)} WHERE first_event_id = 1 AND", "cannot be read"),
            ($"UPDATE runs SET head = {database.Literal(0xff)} WHERE", "cannot be read"),
            ($"DELETE FROM run_parts WHERE kind = {Core.Runs.PartKind.Timer:D} AND", "differ in timer"),
            ("INSERT INTO history (run_id, first_event_id, shard, events) "
                + "SELECT run_id, 99, shard, head FROM runs WHERE", "beyond"),
            ("DELETE FROM wakeups WHERE", "no wake-up"),
            ("DELETE FROM backlog WHERE", "missing from task queue"),
            ("DELETE FROM current_runs WHERE", "not the current run"),
            ("UPDATE listings SET status = 2 WHERE", "does not list it as Running"),
        ];
        var runIds = new List<Guid>();
        for (var number = 0; number <= cases.Length; number++)
        {
            var run = await Manual.StartWithAsync($"{number}", ManualWorker.Activity(), ManualWorker.Timer(TimeSpan.FromDays(1)));
            runIds.Add(Guid.Parse(run.RunId));
        }

        var cli = new CommandLine(("SOSTENUTO_DB", database.Location));
        Assert.Equal("Checked 10 runs with 60 events: no problems.", await cli.SucceedsAsync("verify"));

        foreach (var ((damage, _), id) in cases.Zip(runIds))
        {
            var literal = database is SqliteDatabase ? database.Literal(id.ToByteArray(bigEndian: true)) : $"'{id}'";
            database.Run($"{damage} run_id = {literal}");
        }

        var (exitCode, output, _) = await cli.RunAsync("verify", "-o", "json");
        var found = JsonElement.Parse(output).GetProperty("problems").EnumerateArray()
            .ToDictionary(problem => $"{problem.GetProperty("workflowId")}", problem => $"{problem.GetProperty("description")}");
        Assert.Equal((1, cases.Length), (exitCode, found.Count));
        Assert.All(cases.Index(), each => Assert.Contains(each.Item.Finding, found[$"{each.Index}"]));
    }

    [ServerFact]
    public async Task Damage_to_schedules_namespaces_and_keys_is_found_too()
    {
        var database = Store.Database;
        await Client.CreateScheduleAsync(
            "hourly", new(ScheduleActionStartWorkflow.Create("Manual", [], Options()), new() { CronExpressions = ["@hourly"] }));
        await new ManualWorker(await ConnectToNewNamespaceAsync("shop"), Queue).StartAsync("orphan");
        var (cli, bad) = (new CommandLine(("SOSTENUTO_DB", database.Location)), database.Literal(0xff));
        await cli.SucceedsAsync("verify");

        database.Run($"UPDATE run_parts SET data = {bad}; DELETE FROM namespaces WHERE name = 'shop'");
        await Store.Keys.AddAsync("broken", [0xff]);

        var (exitCode, output, _) = await cli.RunAsync("verify");
        Assert.Equal(1, exitCode);
        Assert.All(
            ["api_keys has 1 row", "hourly .* cannot be read", "orphan .* Its namespace, .* is missing", ": 3 problems"],
            finding => Assert.Matches(finding, output));
        await Store.Keys.DeleteAsync("broken");
    }
}
