using Sostenuto.Cli.Serving;
using Sostenuto.Engine.Verification;
using Sostenuto.Postgres;
using Sostenuto.Sqlite.Snapshots;

namespace Sostenuto.Cli.Databases;

internal static class VerifyCommand
{
    private const int MostListed = 1_000;

    public static Command Create()
    {
        var command = new Command(
            "verify", "Check a database's runs against their histories. Exits with 1 on a problem, and 2 if it could not look.");
        var (database, output) = (new DatabaseFlag(command, "A SQLite file or a postgres:// URL."), new OutputFlag(command));
        command.SetAction(async (parsed, stop) =>
        {
            var report = await VerifyAsync(database.In(parsed), stop);
            output.For(parsed).Print(report, Print);
            return report.ProblemCount > 0 ? 1 : 0;
        });
        return command;
    }

    private static async Task<Report> VerifyAsync(string name, CancellationToken stop)
    {
        var (problems, count) = (new List<Problem>(), 0L);
        Verifier? verifier = null;
        using var progress = new ProgressLine("Verifying");
        try
        {
            using IExaminedStore store = PostgresAddress.Recognises(name)
                ? ExaminedDatabase.Open(PostgresAddress.Parse(name))
                : ExaminedFile.Open(Database.PathOf(name));
            verifier = new(store);
            await foreach (var problem in verifier.FindProblemsAsync(Advance)) Note(problem);
        }
        catch (InvalidDataException damage)
        {
            Note(new("", "", $"The database is too damaged to be read on: {damage.Message}"));
        }

        return new(verifier?.Runs ?? 0, verifier?.Events ?? 0, verifier?.Busy ?? 0, count, problems);

        void Note(Problem problem)
        {
            if (++count <= MostListed) problems.Add(problem);
        }

        void Advance(long done, long total)
        {
            stop.ThrowIfCancellationRequested();
            progress.Report(done, total);
        }
    }

    private static void Print(Report report)
    {
        if (report.Problems is not [])
        {
            Terminal.Table(
                ["WORKFLOW", "RUN", "PROBLEM"], report.Problems.Select(p => new[] { p.WorkflowId, p.RunId, p.Description }));
            Terminal.Say("");
        }

        Terminal.Say(
            $"Checked {Words.Count(report.Runs, "run")} with {Words.Count(report.Events, "event")}: "
            + $"{(report.ProblemCount == 0 ? "no problems" : Words.Count(report.ProblemCount, "problem"))}.");
        if (report.Busy > 0) Terminal.Warn($"{Words.Count(report.Busy, "run")} kept changing, and could not be checked.");
    }

    private sealed record Report(long Runs, long Events, long Busy, long ProblemCount, List<Problem> Problems);
}
