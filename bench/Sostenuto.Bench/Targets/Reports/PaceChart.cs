using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using Sostenuto.Bench.Targets.Rates;

namespace Sostenuto.Bench.Targets.Reports;

internal static class PaceChart
{
    /// <summary>Draws a bar for each contender in each of three panels.</summary>
    public static void Save(Rounds rounds, string file)
    {
        var contenders = Array.FindAll(Contender.Reference, contender => rounds.MedianOf(contender) is not null);
        if (contenders is []) return;
        var plot = new PlotModel
        {
            Background = OxyColors.White,
            DefaultFont = "sans-serif",
            Title = "Sostenuto is driven by a bare gRPC driver, and the peers by their own SDKs. "
                + "The last two rows have the stock .NET SDK.",
            TitleFontSize = 12,
            TitleFontWeight = FontWeights.Normal,
            TitleHorizontalAlignment = TitleHorizontalAlignment.CenteredWithinView,
            PlotAreaBorderThickness = new(0),
            PlotMargins = new(310, 0, 0, 30),
        };
        plot.Axes.Add(new CategoryAxis
        {
            Position = AxisPosition.Left,
            StartPosition = 1,
            EndPosition = 0,
            TickStyle = TickStyle.None,
            GapWidth = 0.5,
            ItemsSource = Array.ConvertAll(contenders, contender => contender.Name),
        });
        AddPanel(0, $"Workflows/s, {Phase.Many} in flight", "{0:N0}", pace => pace.PerSecond);
        AddPanel(1, "Server CPU each, ms", "{0:0.00}", pace => pace.CpuMilliseconds);
        AddPanel(2, "Median at 1 in flight, ms", "{0:0.0}", pace => pace.MedianMilliseconds);

        using var stream = File.Create(file);
        new SvgExporter { Width = 940, Height = 320, UseVerticalTextAlignmentWorkaround = true }.Export(plot, stream);

        void AddPanel(int place, string title, string format, Func<Pace, double> figure)
        {
            var bars = Array.ConvertAll(
                contenders, contender => new BarItem(figure(Pace.MedianOf(rounds[contender]))) { Color = Colour(contender) });
            plot.Axes.Add(new LinearAxis
            {
                Key = title,
                Title = title,
                Position = AxisPosition.Bottom,
                StartPosition = place / 3.0,
                EndPosition = (place + 0.95) / 3,
                Minimum = 0,
                Maximum = 1.3 * bars.Max(bar => bar.Value),
                TickStyle = TickStyle.None,
                AxislineStyle = LineStyle.Solid,
                LabelFormatter = _ => "",
            });
            plot.Series.Add(new BarSeries { XAxisKey = title, ItemsSource = bars, LabelFormatString = format, LabelMargin = 9 });
        }
    }

    private static OxyColor Colour(Contender contender) => OxyColor.Parse(
        contender.Driver == Contender.OwnSdk ? "#D55E00"
        : contender == Contender.Limit || contender == Contender.LimitSdk ? "#888888"
        : "#0072B2");
}
