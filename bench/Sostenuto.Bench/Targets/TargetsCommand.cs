using System.CommandLine;
using Sostenuto.Bench.Targets.Reports;

namespace Sostenuto.Bench.Targets;

internal static class TargetsCommand
{
    private static readonly Argument<string[]> Rows = new("row") { Description = "The rows to measure. The default is all." };

    private static readonly Option<FileInfo> Server = new("--server")
    {
        Description = "The executable to measure. The default is the one built beside the benchmarks.",
    };

    private static readonly Option<int> Rounds = new("--rounds")
    {
        Description = "How often each rate is measured.",
        DefaultValueFactory = _ => 3,
    };

    private static readonly Option<double> Seconds = new("--seconds")
    {
        Description = "How long a rate is measured, after a warm-up as long.",
        DefaultValueFactory = _ => 12,
    };

    private static readonly Option<double> Scale = new("--scale")
    {
        Description = "Shrinks the million and the other sizes, for a quick look.",
        DefaultValueFactory = _ => 1,
    };

    private static readonly Option<DirectoryInfo> Keep = new("--keep")
    {
        Description = "A folder in which the loaded databases are kept, and found by later runs.",
    };

    private static readonly Option<FileInfo> Chart = new("--chart") { Description = "Draws the reference rows, as SVG." };

    public static Command Create()
    {
        Rows.AcceptOnlyFromAmong([.. Row.All.Select(row => row.Name)]);
        Server.AcceptExistingOnly();
        Require(Rounds, rounds => rounds >= 1, "a whole number from 1 up");
        Require(Seconds, seconds => seconds is >= 0.1 and <= 3_600, "from 0.1 to 3600");
        Require(Scale, scale => scale is > 0 and <= 1, "above 0 and at most 1");
        Require(Keep, folder => !File.Exists(folder.FullName), "a folder");
        Require(
            Chart,
            file => Directory.Exists(file.DirectoryName) && !Directory.Exists(file.FullName),
            "a file in a folder that exists");
        var command = new Command("targets", "Speed and scale, beside Restate and DBOS. Exits with 1 if a target is missed.")
        {
            Rows, Server, Rounds, Seconds, Scale, Keep, Chart,
        };
        command.SetAction(RunAsync);
        return command;
    }

    private static void Require<T>(Option<T> option, Func<T, bool> isValid, string form) => option.Validators.Add(result =>
    {
        if (result.Implicit) return;
        try
        {
            if (isValid(result.GetValueOrDefault<T>())) return;
        }
        catch (InvalidOperationException)
        {
            // The text is not of the option's type.
        }

        result.AddError($"{option.Name} must be {form}.");
    });

    private static async Task<int> RunAsync(ParseResult line)
    {
        if (!OperatingSystem.IsLinux())
        {
            Console.Error.WriteLine("These benchmarks read /proc, and so need Linux.");
            return 2;
        }

        var (names, chart, rounds) = (line.GetValue(Rows) ?? [], line.GetValue(Chart), line.GetValue(Rounds));
        var rows = Array.FindAll(
            Row.All, row => names is [] || names.Contains(row.Name) || (chart is not null && row == Row.Reference));
        var program = line.GetValue(Server)?.FullName ?? BenchServer.Program;
        using var trial = new Trial(program, line.GetValue(Seconds), line.GetValue(Scale), line.GetValue(Keep)?.FullName);

        var contenders = rows.SelectMany(row => row.Contenders).ToHashSet();
        await trial.Rounds.MeasureAsync(trial, contenders, rounds);
        var findings = new List<Finding>();
        foreach (var row in rows)
        {
            Progress.Say($"Row {row.Name}");
            foreach (var finding in await row.RunAsync(trial))
            {
                Progress.Say($"  {finding.What}: {finding.Measured}");
                findings.Add(finding);
            }
        }

        MarkdownReport.Write(trial, findings, rounds);
        if (chart is not null) PaceChart.Save(trial.Rounds, chart.FullName);
        return findings.Exists(finding => finding.IsMet == false) ? 1 : 0;
    }
}
