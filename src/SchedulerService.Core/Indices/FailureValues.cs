using SchedulerService.Core.Links;

namespace SchedulerService.Core.Indices;

/// <summary>
/// For one charge and gain, the relative value of a device whose poll has just failed, at every age. The states in
/// between failures need no values of their own: the only choice is how many slots to leave before the next poll.
/// </summary>
internal abstract class FailureValues
{
    /// <summary>A belief nearer than this to the delivery ratio changes no index by 0.01%, up to the oldest tabled age.</summary>
    private const double Negligible = 5e-14;

    private readonly double[] _deficits;

    protected FailureValues(Link link)
    {
        Delivery = link.Delivery;
        Memory = link.Memory;
        Forgotten = SlotsToForget(link);
        _deficits = new double[Forgotten + 1];
        for (var slots = 0; slots < Forgotten; slots++)
        {
            _deficits[slots] = Delivery * link.MemoryOver(slots);
        }
    }

    /// <summary>This many slots after a failure, the belief counts as the delivery ratio again.</summary>
    public int Forgotten { get; }

    protected double Delivery { get; }

    protected double Memory { get; }

    public static int SlotsToForget(Link link) => Math.Max(2, link.SlotsToForget(Negligible));

    public abstract void Sweep(double charge, double gain);

    /// <summary>The relative value at this age, and the expected number of slots until a poll succeeds.</summary>
    public abstract (double Value, double Duration) At(long age);

    /// <summary>The age, between whole numbers, from which a poll is optimal <paramref name="slots"/> slots after a failure.</summary>
    public abstract double Threshold(int slots);

    /// <summary>
    /// How far the belief is below the delivery ratio. Differences of beliefs are taken from this, where they do not cancel.
    /// </summary>
    protected double Deficit(long slots) => _deficits[Math.Min(slots, Forgotten)];

    protected double Belief(long slots) => Delivery - Deficit(slots);
}
