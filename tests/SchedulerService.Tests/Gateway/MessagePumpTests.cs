using System.Globalization;
using SchedulerService.Gateway.Mqtt;

namespace SchedulerService.Tests.Gateway;

/// <summary>The sliding window on a modelled link, in steps of 10 ms of a clock that the test moves.</summary>
public sealed class MessagePumpTests
{
    private const int StepMs = 10;

    private readonly HandClock _clock = new();
    private readonly Outbox _outbox;
    private readonly MessagePump _pump;
    private readonly Queue<(int DueMs, TaskCompletionSource<bool> Answer)> _onTheLink = [];
    private readonly List<int> _agesMs = [];
    private int _nowMs;
    private int _linkFreeAtMs;
    private int _roundTripMs = 600;
    private int _msPerMessage;

    public MessagePumpTests()
    {
        _outbox = new Outbox(_clock);
        _pump = new MessagePump(_outbox, Publish, _clock);
    }

    [Theory]
    [InlineData(600, 1)]
    [InlineData(1200, 1)]
    [InlineData(600, 10)]
    public void A_distant_broker_gets_every_reading(int roundTripMs, int readingsPerStep)
    {
        _roundTripMs = roundTripMs;

        Run(seconds: 30, readingsPerStep);

        Assert.Equal((3000 * readingsPerStep, 0), (_agesMs.Count, _outbox.Dropped));
        Assert.Equal(roundTripMs / 2, _agesMs[^1]);
    }

    [Fact]
    public void A_slow_link_stays_busy_with_fresh_readings_and_loses_none_once_it_is_fast_again()
    {
        _msPerMessage = 100;
        Run(seconds: 30);
        _agesMs.Clear();
        Run(seconds: 60);

        Assert.InRange(_agesMs.Count, 570, 630);
        Assert.InRange(_agesMs.Max(), 0, Outbox.LongestWait.TotalMilliseconds);

        _msPerMessage = 0;
        Run(seconds: 10);
        var dropped = _outbox.Dropped;
        Run(seconds: 10);
        Assert.Equal(dropped, _outbox.Dropped);
    }

    [Fact]
    public void A_broker_that_moves_further_away_is_not_taken_for_a_slow_one_for_long()
    {
        Run(seconds: 5);
        _roundTripMs = 2500;
        Run(seconds: 60);
        var dropped = _outbox.Dropped;

        Run(seconds: 20);

        Assert.Equal(dropped, _outbox.Dropped);
    }

    [Fact]
    public void A_broker_that_acknowledges_nothing_is_given_up_and_its_readings_are_not_forgotten()
    {
        _roundTripMs = 1_000_000;

        Assert.Contains("acknowledged nothing", Assert.Throws<IOException>(() => Run(seconds: 11)).Message);
        Assert.Equal(_agesMs.Count, _pump.Unacknowledged.Count());
    }

    private void Run(int seconds, int readingsPerStep = 1)
    {
        for (var step = 0; step < seconds * 1000 / StepMs; step++)
        {
            _nowMs += StepMs;
            _clock.Advance(TimeSpan.FromMilliseconds(StepMs));
            while (_onTheLink.TryPeek(out var next) && next.DueMs <= _nowMs)
            {
                _onTheLink.Dequeue().Answer.SetResult(true);
            }

            for (var count = 0; count < readingsPerStep; count++)
            {
                _outbox.Post(new Message($"device-{step % 3}", $"{_nowMs}"));
            }

            _pump.Advance();
        }
    }

    private Task<bool> Publish(Message message)
    {
        _linkFreeAtMs = Math.Max(_linkFreeAtMs, _nowMs) + _msPerMessage;
        _agesMs.Add(_linkFreeAtMs + (_roundTripMs / 2) - int.Parse(message.Payload, CultureInfo.InvariantCulture));
        var answer = new TaskCompletionSource<bool>();
        _onTheLink.Enqueue((_linkFreeAtMs + _roundTripMs, answer));
        return answer.Task;
    }
}
