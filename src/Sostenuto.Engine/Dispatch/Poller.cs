using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Dispatch;

/// <summary>What a waiting poll is given.</summary>
internal abstract record Assignment;

/// <summary>The poll is to be answered with no task.</summary>
internal sealed record Nothing : Assignment;

/// <summary>The commit that would have started a task for this poll failed. It may wait again.</summary>
internal sealed record WaitAgain : Assignment;

/// <summary>A task that the poll must still ask its run to start.</summary>
internal sealed record FromBacklog(TaskQueue Queue, BacklogTask Task) : Assignment;

/// <summary>The timestamps at which a poll stopped waiting, and at which its queue had last kept a poll from a task.</summary>
internal readonly record struct WaitEnd(long At, long? HeldAt);

/// <summary>One open poll. Whoever removes it from its queue must complete it.</summary>
internal sealed class Poller(Poll poll) : TaskCompletionSource<Assignment>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public Poll Poll => poll;

    public WaitEnd WaitEnd { get; set; }
}
