using CsCheck;
using Sostenuto.Engine.Dispatch;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Tests.Dispatch;

public sealed class BacklogTests
{
    private const int Capacity = 3;

    [Fact]
    public void No_row_is_skipped_in_whatever_order_rows_commit_and_reads_return()
    {
        for (var seed = 1u; seed <= 2_000; seed++)
        {
            var (random, backlog) = (new PCG(1, seed), new Backlog(Capacity));
            var (table, held) = (new SortedSet<BacklogTask>(), new Queue<BacklogTask>());
            (List<BacklogTask> Rows, int Limit)? reading = null;

            for (var i = 0; i < 80; i++)
            {
                var task = new BacklogTask(default, Guid.Empty, new(default, "queue", OfferedAt: random.Next(50), Number: i, 0));
                switch (random.Next(10))
                {
                    case < 3 when table.Add(task): backlog.Add(task); break;
                    case 3 when table.Add(task): backlog.ExpectMoreInStore(); break;
                    case < 6 when backlog.Take() is { } taken: held.Enqueue(taken); break;
                    case 6 when held.TryDequeue(out var started): Start(started); break;
                    case 7 when held.TryDequeue(out var failed): backlog.Return(failed); break;
                    default: MoveReadOn(); break;
                }

                Assert.InRange(backlog.Ready.Count, 0, Capacity);
            }

            foreach (var task in held) Start(task);
            while (!backlog.IsEmpty)
            {
                if (backlog.Take() is { } task) Start(task);
                else MoveReadOn();
            }

            Assert.True(table.Count == 0, $"Seed {seed} skipped {table.Count} rows.");

            void Start(BacklogTask task)
            {
                table.Remove(task);
                backlog.Remove(task);
                backlog.Settle(task);
            }

            void MoveReadOn()
            {
                if (reading is var (rows, limit)) backlog.EndRead(rows, limit);
                reading = reading is null && backlog.BeginRead() is > 0 and var asked ? ([.. table.Take(asked)], asked) : null;
            }
        }
    }
}
