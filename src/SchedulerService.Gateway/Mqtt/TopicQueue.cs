namespace SchedulerService.Gateway.Mqtt;

/// <summary>The messages of one topic that wait in an outbox, oldest first.</summary>
internal sealed class TopicQueue
{
    public LinkedList<Message> Messages { get; } = [];

    /// <summary>How many places this topic holds in the outbox's line. It is never less than the number of messages.</summary>
    public int Turns { get; set; }

    /// <summary>Takes out each message whose values are all in later ones, and returns those messages. Results all stay.</summary>
    public List<Message> RemoveOutdated()
    {
        if (Messages.Count < 2 || Messages.Last!.Value.IsResult)
        {
            return [];
        }

        List<Message> outdated = [];
        HashSet<string> laterNames = [.. Messages.Last.Value.Names];
        var node = Messages.Last.Previous;
        while (node is not null)
        {
            var earlier = node.Previous;
            var namesBefore = laterNames.Count;
            laterNames.UnionWith(node.Value.Names);
            if (laterNames.Count == namesBefore)
            {
                outdated.Add(node.Value);
                Messages.Remove(node);
            }

            node = earlier;
        }

        return outdated;
    }
}
