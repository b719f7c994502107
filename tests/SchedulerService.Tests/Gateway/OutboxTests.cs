using SchedulerService.Gateway.Mqtt;

namespace SchedulerService.Tests.Gateway;

public sealed class OutboxTests
{
    private readonly HandClock _clock = new();
    private readonly Outbox _outbox;

    public OutboxTests() => _outbox = new Outbox(_clock);

    [Theory]
    [InlineData("a/b+#", "p/bus/a%2Fb%2B%23")]
    [InlineData("a%2Fb", "p/bus/a%252Fb")]
    [InlineData("Zähler 1\uFDD0", "p/bus/Zähler 1%EF%B7%90")]
    public void An_id_is_one_level_of_a_topic(string id, string topic) => Assert.Equal(topic, Topics.Of("p", "bus", id));

    [Fact]
    public void Every_message_is_kept_in_order_while_the_sender_keeps_pace()
    {
        Post("a 1", "b 1", "a 2");
        _clock.Advance(Outbox.LongestWait);
        Post("a 3");

        Assert.Equal(["a 1", "b 1"], Take(2));
        Assert.Equal(["a 2", "a 3"], Take());
        Assert.Equal(0, _outbox.Dropped);
        Assert.False(_outbox.Filled.IsCompleted);
    }

    [Fact]
    public async Task A_sender_that_is_behind_gets_the_latest_of_each_topic_in_its_turn_until_it_has_caught_up()
    {
        Post("a 1", "b 1", "a 2");
        _clock.Advance(2 * Outbox.LongestWait);
        Post("b 2", "a 3");

        Assert.Equal(["a 3"], Take(1));
        Post("a 4", "a 5");
        Assert.Equal(["b 2", "a 5"], Take());
        Post("a 6", "a 7");
        Assert.Equal(["a 6", "a 7"], Take());
        Assert.Equal((4, "a"), (_outbox.Dropped, await _outbox.FirstDrop));
    }

    [Theory]
    [InlineData(10, 1)]
    [InlineData(70, 2)]
    public void For_a_minute_after_falling_behind_a_shorter_wait_counts_as_behind(int secondsLater, int kept)
    {
        Post("a 1");
        _clock.Advance(2 * Outbox.LongestWait);
        Take();
        _clock.Advance(TimeSpan.FromSeconds(secondsLater));

        Post("a 2", "a 3");
        _clock.Advance(TimeSpan.FromSeconds(2));

        Assert.Equal(kept, Take().Count);
    }

    [Fact]
    public void A_reading_is_dropped_only_once_later_ones_hold_all_its_values()
    {
        _outbox.PutBack([]);

        Post("a 1 power serial", "a 2 power energy hours", "a 3 power", "a 4 power energy", "a 5 power hours", "a 6 power");

        Assert.Equal(["a 1", "a 4", "a 5", "a 6"], Take());
        Assert.Equal(2, _outbox.Dropped);
    }

    [Fact]
    public void After_a_lost_connection_statuses_and_unacknowledged_values_wait_again()
    {
        _outbox.Post(new("a/status", "online", IsRetained: true));
        _outbox.Post(Message.Clearing("gone/status"));
        Post("a 1 power serial", "a 2 power", "b 1");
        var sent = _outbox.Take();
        Post("a 3 power");

        _outbox.PutBack(sent[2..]);

        Assert.Equal(["a 1", "b 1", "a 3", "a/status online"], Take());
        Assert.Equal(1, _outbox.Dropped);
    }

    [Fact]
    public void Memory_is_bounded_however_fast_readings_come()
    {
        var reading = new Message("a", new string('x', 100_000));
        for (var count = 0; count < 1000; count++)
        {
            _outbox.Post(reading);
        }

        Assert.Single(_outbox.Take());
        Assert.Equal(999, _outbox.Dropped);
    }

    [Fact]
    public void Whatever_happens_each_reading_is_sent_or_counted_and_each_value_arrives_in_its_latest_state()
    {
        var random = new Random(20);
        for (var run = 0; run < 200 * FuzzEffort; run++)
        {
            var outbox = new Outbox(_clock);
            List<Message> posted = [];
            List<Message> sent = [];
            for (var step = 0; step < 100; step++)
            {
                string[] names = [.. "wxyz".Where(_ => random.Next(3) == 0).Select(name => $"{name}")];
                posted.Add(new Message($"t{random.Next(3)}", $"{step:D3}") { Names = names });
                outbox.Post(posted[^1]);
                _clock.Advance(TimeSpan.FromMilliseconds(random.Next(800)));
                var taken = outbox.Take(random.Next(4) == 0 ? random.Next(8) : 0);
                if (random.Next(10) == 0)
                {
                    outbox.PutBack(taken);
                }
                else
                {
                    sent.AddRange(taken);
                }
            }

            sent.AddRange(outbox.Take());
            Assert.Equal(posted.Count, sent.Count + outbox.Dropped);
            Assert.Equal(Latest(posted), Latest(sent));
            Assert.All(sent.GroupBy(each => each.Topic, each => each.Payload), payloads => Assert.Equal(payloads.Order(), payloads));
        }

        static IEnumerable<string> Latest(List<Message> messages) => messages
            .SelectMany(message => message.Names.Select(name => (Value: $"{message.Topic} {name}", message.Payload)))
            .GroupBy(each => each.Value).Select(states => $"{states.Last()}").Order();
    }

    /// <summary>Each reading is given as its topic, its payload and the names of its values.</summary>
    private void Post(params string[] readings)
    {
        foreach (var words in readings.Select(reading => reading.Split(' ')))
        {
            _outbox.Post(new Message(words[0], words[1]) { Names = words[2..] });
        }
    }

    private List<string> Take(int most = int.MaxValue) => _outbox.Take(most).ConvertAll(message => $"{message.Topic} {message.Payload}");
}
