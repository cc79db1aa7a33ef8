using CsCheck;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Tests.Wakeups;

public sealed class WakeupWindowTests
{
    [Fact]
    public void Whatever_happens_during_a_read_every_stored_wakeup_is_taken_and_none_early()
    {
        for (var seed = 1u; seed <= 2_000; seed++)
        {
            var model = new Model(new PCG(1, seed), capacity: 1 + (int)(seed % 8));
            for (var i = 0; i < 100; i++) model.Disturb();
            model.RunOut();
            Assert.True(model.Stored.Count == 0, $"Seed {seed} lost {model.Stored.Count} wake-ups.");
        }
    }

    [Fact]
    public void The_successor_of_a_key_is_the_very_next_one()
    {
        Assert.Equal(
            new(5, new("00000000-0000-0100-0000-000000000000")),
            new WakeupKey(5, new("00000000-0000-00ff-ffff-ffffffffffff")).Successor());
        Assert.Equal(new(6, Guid.Empty), new WakeupKey(5, Guid.AllBitsSet).Successor());
    }

    /// <summary>A table, and a reader of it whose rows arrive some time after it has read them.</summary>
    private sealed class Model(PCG random, int capacity)
    {
        private const long Span = 50;

        private readonly WakeupWindow _window = new(() => capacity, Span);
        private (WakeupRead Read, List<Wakeup> Rows)? _reading;
        private long _now = 1_000;

        public List<Wakeup> Stored { get; } = [];

        public void Disturb()
        {
            var wakeup = new Wakeup(
                new(_now + random.Next(2 * (uint)Span), new Guid((int)random.Next(), 0, 0, new byte[8])), default);
            switch (random.Next(10))
            {
                case < 3:
                    Stored.Add(wakeup);
                    _window.Add(wakeup);
                    break;
                case 3:
                    if (random.Next(2) == 0) Stored.Add(wakeup);
                    _window.PullBack(wakeup.Key);
                    break;
                case 4 when Stored.Count > 0:
                    _window.Remove(Stored[0]);
                    Stored.RemoveAt(0);
                    break;
                case 5 when _reading is not null:
                    _window.AbandonRead();
                    _reading = null;
                    break;
                case < 8: MoveReadOn(); break;
                default: Pass(random.Next(20)); break;
            }

            Assert.InRange(_window.Count, 0, capacity);
        }

        /// <summary>With nothing going wrong any more, the window must catch up without the clock's help.</summary>
        public void RunOut()
        {
            Pass(2 * Span);
            while (_reading is not null || _window.NextReadAt <= _now)
            {
                MoveReadOn();
                Pass(0);
            }
        }

        private void MoveReadOn()
        {
            if (_reading is var (ended, rows))
            {
                _window.EndRead(ended, rows);
                _reading = null;
            }
            else if (_window.BeginRead(_now) is { } read)
            {
                _reading = (
                    read,
                    [.. Stored.Where(w => !(w.Key < read.From) && w.Key < read.Before).OrderBy(w => w.Key).Take(read.Limit)]);
            }
        }

        private void Pass(long time)
        {
            _now += time;
            while (_window.TakeDue(_now) is { } due)
            {
                Assert.True(due.Key.DueAt <= _now);
                Stored.Remove(due);
            }
        }
    }
}
