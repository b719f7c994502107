using SchedulerService.Gateway.Mqtt;

namespace SchedulerService.Tests.Gateway;

public sealed class OutboxTests
{
    [Theory]
    [InlineData("a/b+#", "p/bus/a%2Fb%2B%23")]
    [InlineData("a%2Fb", "p/bus/a%252Fb")]
    [InlineData("Zähler 1\uFDD0", "p/bus/Zähler 1%EF%B7%90")]
    public void An_id_is_one_level_of_a_topic(string id, string topic) => Assert.Equal(topic, Topics.Of("p", "bus", id));

    [Fact]
    public void The_outbox_keeps_the_latest_of_each_topic_and_sends_statuses_again()
    {
        var outbox = new Outbox();
        outbox.Post(new("a/status", "online", IsRetained: true));
        outbox.Post(new("a", "1"));
        outbox.Post(new("b", "1"));
        var lost = outbox.Take();
        outbox.Post(new("a", "2"));
        outbox.Post(new("a", "3"));

        outbox.PutBack(lost[1..]);

        Assert.Equal(["a 3", "a/status online", "b 1"], outbox.Take().Select(message => $"{message.Topic} {message.Payload}"));
        Assert.False(outbox.Filled.IsCompleted);
    }
}
