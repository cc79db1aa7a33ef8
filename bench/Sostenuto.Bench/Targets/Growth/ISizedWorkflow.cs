namespace Sostenuto.Bench.Targets.Growth;

internal interface ISizedWorkflow
{
    BareWorker NewWorker(BareClient client);

    /// <summary>Runs one workflow, checks its result, and returns the time from its start to that result.</summary>
    Task<TimeSpan> TimeAsync(BareClient client, int size);
}
