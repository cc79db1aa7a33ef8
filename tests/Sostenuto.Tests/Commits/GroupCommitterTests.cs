using System.Reflection;
using Microsoft.Extensions.Logging.Abstractions;
using Sostenuto.Engine.Commits;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Commits;

public sealed class GroupCommitterTests
{
    private readonly RecordingStore _store = (RecordingStore)DispatchProxy.Create<IStore, RecordingStore>();

    [ServerFact]
    public async Task Commits_never_overlap_and_keep_their_order_whichever_thread_takes_them()
    {
        var (random, commits) = (new Random(1), new List<Task>());
        using (var committer = new GroupCommitter((IStore)_store, isRemote: false, new TestClock(), NullLogger.Instance))
        {
            while (commits.Count < 5_000)
            {
                await Task.WhenAll(commits.TakeLast(5));
                for (var burst = random.GetItems([1, 1, 1, 5], 1)[0]; burst > 0; burst--)
                {
                    commits.Add(committer.CommitAsync(Step(commits.Count)));
                }
            }
        }

        Assert.All(commits, commit => Assert.True(commit.IsCompletedSuccessfully));
        Assert.Equal(Enumerable.Range(0, commits.Count), _store.Stored);
        Assert.InRange(_store.OnPool, 1, commits.Count - 1);
    }

    [ServerFact]
    public async Task A_remote_store_never_holds_a_thread_of_the_pool()
    {
        using var committer = new GroupCommitter((IStore)_store, isRemote: true, new TestClock(), NullLogger.Instance);
        for (var number = 0; number < 200; number++) await committer.CommitAsync(Step(number));

        Assert.Equal((200, 0), (_store.Stored.Count, _store.OnPool));
    }

    private static StepWrite Step(int number) => new(new(Guid.Empty, "workflow"), Shard: 0, Epoch: number, Runs: []);

    public class RecordingStore : DispatchProxy
    {
        private int _inCommit;

        public List<int> Stored { get; } = [];

        public int OnPool { get; private set; }

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            if (Interlocked.Increment(ref _inCommit) > 1) throw new StoreUnavailableException("Two commits overlap.");
            Stored.AddRange(((IReadOnlyList<StepWrite>)args[0]).Select(step => (int)step.Epoch));
            OnPool += Thread.CurrentThread.IsThreadPoolThread ? 1 : 0;
            Thread.Yield();
            Interlocked.Decrement(ref _inCommit);
            return null;
        }
    }
}
