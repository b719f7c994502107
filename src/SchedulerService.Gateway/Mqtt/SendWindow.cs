namespace SchedulerService.Gateway.Mqtt;

/// <summary>
/// How many messages may be on their way at once. A distant broker needs many. On a slow link, many would only grow old in the
/// network's buffers, where no fresh reading can replace them.
/// </summary>
internal sealed class SendWindow
{
    private const int Smallest = 4;
    private const int First = 64;
    private const int Largest = 1024;

    /// <summary>An acknowledgement that takes this much longer than on an empty link shows that messages are queueing.</summary>
    private static readonly TimeSpan LongestQueueing = TimeSpan.FromSeconds(1);

    private double _size = First;
    private TimeSpan _emptyRoundTrip;

    public int Size => (int)_size;

    /// <summary>
    /// Shrinks the window by half a message if the acknowledgement was slow, and otherwise grows it by one if it is well used. So its
    /// size can halve or double in one round trip.
    /// </summary>
    /// <param name="roundTrip">The time from sending a message to its acknowledgement.</param>
    /// <param name="ahead">The number of messages that were on their way when it was sent.</param>
    public void Acknowledge(TimeSpan roundTrip, int ahead)
    {
        if (ahead < Smallest || roundTrip < _emptyRoundTrip)
        {
            _emptyRoundTrip = roundTrip;
        }

        if (roundTrip > _emptyRoundTrip + LongestQueueing)
        {
            _size = Math.Max(Smallest, _size - 0.5);
        }
        else if (2 * (ahead + 1) >= Size)
        {
            _size = Math.Min(Largest, _size + 1);
        }
    }
}
