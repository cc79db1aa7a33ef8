using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace Sostenuto.Bench.FlowControl;

internal static class PollerPlot
{
    private static readonly OxyColor[] Colours =
        [OxyColor.Parse("#0072B2"), OxyColor.Parse("#D55E00"), OxyColor.Parse("#888888")];

    /// <summary>Draws the pollers above, and what is left of the burst below.</summary>
    public static void Save(IEnumerable<PollerRun> runs, string file)
    {
        var plot = new PlotModel { Background = OxyColors.White, DefaultFont = "sans-serif" };
        plot.Axes.Add(new LinearAxis { Position = AxisPosition.Bottom, Title = "Seconds", Minimum = 0 });
        plot.Axes.Add(Panel("Open polls", from: 0.42, to: 1));
        plot.Axes.Add(Panel("Backlog", from: 0, to: 0.36));
        foreach (var (run, colour) in runs.Zip(Colours))
        {
            plot.Series.Add(Line(run, colour, "Open polls", sample => sample.Pollers));
            plot.Series.Add(Line(run, colour, "Backlog", Backlog));
            plot.Annotations.Add(new TextAnnotation
            {
                Text = run.Name,
                TextColor = colour,
                StrokeThickness = 0,
                YAxisKey = "Open polls",
                TextPosition = new(100, 84 - (10 * plot.Annotations.Count)),
            });
        }

        using var stream = File.Create(file);
        new SvgExporter { Width = 860, Height = 480, UseVerticalTextAlignmentWorkaround = true }.Export(plot, stream);
    }

    private static double Backlog(PollerSample sample) =>
        sample.Second < PollerScaling.BurstAt ? 0 : Math.Max(PollerScaling.Burst - sample.Done, 0);

    private static LinearAxis Panel(string title, double from, double to) => new()
    {
        Key = title,
        Title = title,
        Position = AxisPosition.Left,
        StartPosition = from,
        EndPosition = to,
        Minimum = 0,
        MaximumPadding = 0.05,
        MajorGridlineStyle = LineStyle.Dot,
        IntervalLength = 40,
        AxisTitleDistance = 16,
        LabelFormatter = value => value < 1_000 ? $"{value}" : $"{value / 1_000}k",
    };

    private static LineSeries Line(PollerRun run, OxyColor colour, string panel, Func<PollerSample, double> value) => new()
    {
        Color = colour,
        YAxisKey = panel,
        ItemsSource = run.Samples.Select(sample => new DataPoint(sample.Second, value(sample))).ToList(),
    };
}
