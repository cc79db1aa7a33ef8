using Sostenuto.Engine.Telemetry;

namespace Sostenuto.Tests.Telemetry;

public sealed class BoundedLabelTests
{
    [Fact]
    public void A_label_keeps_its_first_values_and_lumps_the_rest()
    {
        var label = new BoundedLabel("queue", mostValues: 2);
        Assert.Equal(
            ["a", "b\\u000a", "_other", "a", "_other"], ((string[])["a", "b\n", "c", "a", "d"]).Select(v => label.Of(v).Value));
    }
}
