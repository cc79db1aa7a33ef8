using System.Diagnostics.Metrics;
using Microsoft.Extensions.Time.Testing;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Settings;
using Sostenuto.Tests.Dispatch;

namespace Sostenuto.Tests.Autoscaling;

public sealed class AutoscalerTests : QueueTest
{
    private const string OneSample = "sostenuto.pollerAutoscaler.samples: 1\n";

    // The gauge has the workers of every test that is running.
    private readonly string _worker = $"{Guid.NewGuid()}";

    private static List<(int Quota, string Kind)> Quotas(string tag, string value)
    {
        var quotas = new List<(int, string)>();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument is { Meter.Name: "Sostenuto", Name: "sostenuto.pollers.quota" })
            {
                listener.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<int>((_, quota, tagList, _) =>
        {
            var tags = tagList.ToArray().ToDictionary();
            if (value.Equals(tags[tag])) quotas.Add((quota, (string)tags["task_kind"]));
        });
        listener.Start();
        listener.RecordObservableInstruments();
        return quotas;
    }

    private async Task<int?> DecisionAsync(int target) =>
        (await PollAsync(worker: _worker, target: target)).PollerScalingDecision?.PollRequestDeltaSuggestion;

    private async Task<(bool Scaling, bool Enrols)> CapabilitiesAsync() =>
        (await Service.DescribeNamespaceAsync(new() { Namespace = "default" })).NamespaceInfo.Capabilities is var capabilities
            ? (capabilities.PollerAutoscaling, capabilities.PollerAutoscalingAutoEnroll)
            : default;

    [ServerFact]
    public async Task By_default_a_backlog_calls_for_more_pollers_and_the_gauge_shows_the_quota_until_the_worker_leaves()
    {
        await Manual.StartWithAsync("workflow", Activities(16));
        for (var i = 1; i < 16; i++) Assert.Null(await DecisionAsync(target: 2));
        Assert.Equal(6, await DecisionAsync(target: 2));
        Assert.Equal([(8, "activity")], Quotas("worker", _worker));
        Assert.Equal((true, false), await CapabilitiesAsync());

        await ShutDownAsync(_worker);
        Assert.Empty(Quotas("worker", _worker));
    }

    [ServerFact]
    public async Task A_long_wait_calls_for_fewer_but_an_empty_poll_carries_no_decision()
    {
        Configure(OneSample);
        var poll = await OpenPollAsync(_worker, target: 20);
        Clock.Advance(Seconds(30));
        await Manual.StartWithAsync("workflow", Activities(1));
        Assert.Equal(-9, (await poll).PollerScalingDecision.PollRequestDeltaSuggestion);

        poll = await OpenPollAsync("another", target: 20);
        Clock.Advance(Seconds(30));
        await ShutDownAsync("another");
        Assert.Equal(0, (await poll).CalculateSize());
        Clock.Advance(Seconds(120));
        Assert.Empty(Quotas("worker", _worker));
    }

    [ServerFact]
    public async Task Each_kind_of_task_has_its_own_state_and_a_sticky_queue_has_the_settings_of_its_normal_one()
    {
        Configure(OneSample + "sostenuto.pollerAutoscaler.maxPollers: [{ value: 3, constraints: { taskQueueName: normal } }]");
        await Manual.StartWithAsync("activity", Activities(1));
        await Manual.StartAsync();
        var sticky = await Service.PollWorkflowTaskQueueAsync(new()
        {
            Namespace = "default",
            TaskQueue = new() { Name = Queue, Kind = TaskQueueKind.Sticky, NormalName = "normal" },
            WorkerInstanceKey = _worker,
            PollerPoolInfo = new() { TargetPollers = 2 },
        });

        Assert.Equal((1, 6), (sticky.PollerScalingDecision.PollRequestDeltaSuggestion, await DecisionAsync(target: 2)));
        Assert.Equal([(3, "sticky"), (8, "activity")], Quotas("worker", _worker).Order());
    }

    [ServerFact]
    public async Task Switching_it_off_forgets_its_state()
    {
        await Manual.StartWithAsync("workflow", Activities(9));
        Configure(OneSample);
        Assert.Equal((6, null), (await DecisionAsync(target: 2), await DecisionAsync(target: 2)));

        Configure(OneSample + "sostenuto.pollerAutoscaler.enabled: false\nfrontend.pollerAutoscalingAutoEnroll: true");
        Assert.Null(await DecisionAsync(target: 2));
        Assert.Equal((false, false), await CapabilitiesAsync());

        // The clock stands still, so only a new state can be out of its cooldown.
        Configure(OneSample);
        Assert.Equal(6, await DecisionAsync(target: 2));
    }

    [ServerFact]
    public async Task It_holds_while_the_queue_is_rate_limited_and_goes_on_afterwards()
    {
        Configure(OneSample);
        await Manual.StartWithAsync("workflow", Activities(9));
        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(0.1f) });
        await ServeAsync(1);
        var poll = await OpenPollAsync(_worker, target: 20);
        Clock.Advance(Seconds(10));
        Assert.Equal(("1", null), ((await poll).ActivityId, (await poll).PollerScalingDecision));

        await UpdateAsync(new() { UpdateQueueRateLimit = Rate(null) });
        Clock.Advance(Seconds(2));
        Assert.Equal(6, await DecisionAsync(target: 2));
    }

    [ServerFact]
    public async Task A_key_at_its_rate_does_not_hold_it_while_other_keys_keep_the_polls_busy()
    {
        Configure(OneSample);
        await UpdateAsync(new() { UpdateFairnessKeyRateLimitDefault = Rate(1) });
        var capped = Activities(2, "capped", new() { PriorityKey = 1, FairnessKey = "capped" });
        await Manual.StartWithAsync("workflow", [.. capped, .. Activities(2, priority: new() { FairnessWeight = 100 })]);
        Assert.Equal(["capped0", "0"], await ServeAsync(2));
        Assert.Equal(6, await DecisionAsync(target: 2));
    }

    [ServerFact]
    public async Task A_setting_enrols_a_stock_worker_that_did_not_opt_in_and_it_follows_the_decisions()
    {
        Configure(OneSample + """
            frontend.pollerAutoscalingAutoEnroll: true
            sostenuto.pollerAutoscaler.minPollers: 12
            sostenuto.pollerAutoscaler.maxPollers: 12
            """);
        var options = new Temporalio.Worker.TemporalWorkerOptions(Queue) { Identity = _worker };
        options.AddActivity(ActivityDefinition.Create("Work", typeof(string), [], 0, _ => "done"));
        await using var worker = new RunningWorker(Client, options);

        // Its own default is five pollers, so only one that has grown can have twelve tasks handed to it in one commit.
        var mostHandedOver = 0;
        Store.BeforeCommit = steps => mostHandedOver = steps
            .SelectMany(step => step.Runs).Where(run => run.Parts.Count >= 20)
            .Select(run => 20 - run.Offered.Count).Append(mostHandedOver).Max();
        for (var round = 0; mostHandedOver < 12; round++)
        {
            Clock.Advance(Seconds(1));
            var workflow = await Manual.StartWithAsync($"{round}", Activities(20));
            await workflow.EventAsync(EventType.ActivityTaskCompleted, nth: 20);
        }

        Assert.Equal((true, true), await CapabilitiesAsync());
    }

    [Fact]
    public void A_fault_in_it_is_logged_once_and_fails_no_poll()
    {
        var (clock, log, settings) = (new BreakableClock(), new RecordedLog(), new LiveSettings(new(), []));
        using var autoscaler = new PollerAutoscaler(settings, clock, log);
        var poll = Poll.Of(
            new(new() { Id = $"{Guid.NewGuid()}", Name = "default" }, settings, topology: null, features: null),
            new PollActivityTaskQueueRequest { TaskQueue = new() { Name = Queue } });
        var arrival = autoscaler.Begin(poll);

        clock.IsBroken = true;
        Assert.Null(autoscaler.End(arrival.Value, new WaitEnd(0, null)));
        Assert.Null(autoscaler.Begin(poll));
        Assert.Contains("The poller autoscaler failed", Assert.Single(log.Lines).Text);
    }

    private sealed class BreakableClock : FakeTimeProvider
    {
        public bool IsBroken { get; set; }

        public override long TimestampFrequency => IsBroken ? throw new InvalidOperationException() : base.TimestampFrequency;
    }
}
