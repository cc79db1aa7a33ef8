namespace Sostenuto.Tests.Support;

/// <summary>Takes deposits as updates, and can move its balance on to a new run.</summary>
[Workflow]
public sealed class Account
{
    private int _balance;
    private string _ending;

    [WorkflowInit]
    public Account(int balance) => _balance = balance;

    [WorkflowRun]
    public async Task<int> RunAsync(int _)
    {
        await Workflow.WaitConditionAsync(() => _ending is not null);
        return _ending == "renew" ? throw Workflow.CreateContinueAsNewException((Account a) => a.RunAsync(_balance)) : _balance;
    }

    [WorkflowUpdateValidator(nameof(DepositAsync))]
    public void CheckDeposit(int amount) => ArgumentOutOfRangeException.ThrowIfNegative(amount);

    [WorkflowUpdate]
    public Task<int> DepositAsync(int amount) =>
        amount == 13 ? throw new ApplicationFailureException("Unlucky.") : Task.FromResult(_balance += amount);

    [WorkflowUpdate(UnfinishedPolicy = HandlerUnfinishedPolicy.Abandon)]
    public Task HangAsync() => Workflow.WaitConditionAsync(() => false);

    [WorkflowSignal]
    public Task TipAsync(int amount) => Task.FromResult(_balance += amount);

    [WorkflowSignal]
    public Task EndAsync(string how) => Task.FromResult(_ending = how);

    [WorkflowQuery]
    public int Balance() => _balance;
}
