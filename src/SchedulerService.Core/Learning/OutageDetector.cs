namespace SchedulerService.Core.Learning;

/// <summary>
/// Suspects the gateway when nothing at all is delivered for longer than links and absences explain. Until the next success
/// the cell then polls in turn and learns nothing. A false alarm costs a slot or two of round-robin.
/// </summary>
internal sealed class OutageDetector
{
    /// <summary>An outage is suspected above this surprise. The value is higher than the departure of a single device can cause.</summary>
    public const double SuspectedAtSurprise = 12;

    /// <summary>How unlikely the failures since the last slot with a success were, as minus the logarithm of their joint chance.</summary>
    public double Surprise { get; set; }

    public bool IsSuspected => Surprise > SuspectedAtSurprise;

    /// <summary>
    /// Adds the surprise of a slot's failures, or starts afresh after a success. A cell with a single device never suspects an outage,
    /// because that device's failures cannot be told from the gateway's.
    /// </summary>
    public void Observe(bool anyDelivered, double surprise, int devices) =>
        Surprise = anyDelivered || devices < 2 ? 0 : Surprise + surprise;

    public void Clear() => Surprise = 0;
}
