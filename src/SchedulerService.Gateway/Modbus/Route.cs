namespace SchedulerService.Gateway.Modbus;

/// <summary>How a bus is reached.</summary>
internal abstract record Route
{
    public abstract bool IsRtu { get; }

    /// <summary>Whether the way leads over a network, so that a converter may stand between the gateway and the units.</summary>
    public abstract bool IsNetwork { get; }

    /// <summary>The time of one byte on the line, where that is known.</summary>
    public virtual TimeSpan CharacterTime => TimeSpan.Zero;

    /// <summary>The least silence between two frames.</summary>
    public virtual TimeSpan FrameGap => TimeSpan.Zero;

    /// <exception cref="IOException">It cannot be opened now.</exception>
    public abstract Wire Open(CancellationToken cancellation);
}
