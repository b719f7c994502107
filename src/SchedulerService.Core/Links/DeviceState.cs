namespace SchedulerService.Core.Links;

/// <summary>All that is known of a device at the start of a slot, in whole numbers.</summary>
/// <param name="Age">Slots since its last successful poll, or since it was registered.</param>
/// <param name="SlotsSincePoll">Slots since its last poll; 1 if that was in the slot before.</param>
/// <param name="Delivered">Whether that poll succeeded.</param>
internal readonly record struct DeviceState(long Age, long SlotsSincePoll, bool Delivered)
{
    /// <summary>A poll this long ago tells nothing, so it stands for no poll at all.</summary>
    public const long LongAgo = 1L << 60;

    public static DeviceState AfterSuccess(long age) => new(age, age, Delivered: true);

    /// <summary>The last poll failed, and then <paramref name="sinceFailure"/> slots passed without one.</summary>
    public static DeviceState AfterFailure(long age, long sinceFailure) => new(age, sinceFailure + 1, Delivered: false);

    public static DeviceState Unobserved(long age) => new(age, LongAgo, Delivered: false);

    /// <summary>Every state at an age: a failure 0, 1, 2… slots ago, then no poll since the success.</summary>
    public static IEnumerable<DeviceState> AllAt(int age) =>
        Enumerable.Range(0, age - 1).Select(sinceFailure => AfterFailure(age, sinceFailure)).Append(AfterSuccess(age));

    /// <summary>The state after <paramref name="slots"/> more slots without a poll.</summary>
    public DeviceState Later(long slots) => new(Age + slots, SlotsSincePoll + slots, Delivered);
}
