using System.Text.Json.Serialization;
using SchedulerService.Core.Devices;
using SchedulerService.Core.Learning;

namespace SchedulerService.Views;

/// <summary>A device at the start of the open slot.</summary>
/// <param name="Id">Its id, as first spelled.</param>
/// <param name="Alpha">The declared chance that its link stays good.</param>
/// <param name="Beta">The declared chance that its link stays bad.</param>
/// <param name="Weight">How much its age counts in the total.</param>
/// <param name="Paused">A paused device is not polled, and its age is left out of the total.</param>
/// <param name="Age">Slots since it was last heard, or since it was registered.</param>
/// <param name="Belief">The chance that a poll would succeed now.</param>
/// <param name="Index">Its score under the cell's policy, before weighting. Null under round-robin.</param>
/// <param name="Status">Silent means very likely not there, which only the adaptive policy finds out.</param>
/// <param name="Estimate">What the adaptive policy has learned of its link.</param>
/// <param name="MinInterval">At least this many slots pass between two attempts. Null for the cell's.</param>
/// <param name="MaxInterval">At most this many. Null for the cell's.</param>
/// <param name="Label">Free text for people.</param>
/// <param name="AgeSeconds">In a timed cell, its age on the clock, including the time since the last report.</param>
internal sealed record DeviceInfo(
    string Id, double? Alpha, double? Beta, double Weight, bool Paused,
    long Age, double Belief, double? Index, DeviceStatus Status, EstimateInfo? Estimate,
    int? MinInterval, int? MaxInterval, string? Label, double? AgeSeconds)
{
    /// <summary>At most this many slots pass from a poll that failed to the next. Null for the cell's.</summary>
    public int? ProbeInterval { get; init; }

    /// <summary>The longest that the gateway will wait for it. Null for the cell's.</summary>
    public double? MaxTimeoutMs { get; init; }

    /// <summary>The age in slots that its data should stay within. Null for the cell's.</summary>
    public int? MaxAge { get; init; }

    /// <summary>The most polls of it in any span of budgetSeconds.</summary>
    public int? Budget { get; init; }

    /// <summary>The span of its budget.</summary>
    public double? BudgetSeconds { get; init; }

    /// <summary>The polls that its budget has in hand. The rest of it comes in evenly over its span.</summary>
    public int? BudgetLeft { get; init; }

    /// <summary>Whether its last three polls have failed, or all that it has had, and it is not paused.</summary>
    public bool Failing { get; init; }

    /// <summary>Whether its gateway has left it out of ten reports for which it was scheduled, and it was not heard meanwhile.</summary>
    public bool LeftOut { get; init; }

    /// <summary>In a timed cell, how long its answered polls take.</summary>
    public double? UsualDurationMs { get; init; }

    /// <summary>The wait that was advised for its latest poll.</summary>
    public int? AdvisedWaitMs { get; init; }

    /// <summary>The latest reason that its gateway gave for a failed or incomplete poll. It is held in memory only.</summary>
    public FailureInfo? LastFailure { get; init; }

    /// <summary>In a listing that holds only a part of the cell, the number of all its devices. A PUT refuses such a part.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? PartialExportOf { get; init; }

    /// <summary>In the answer to a PUT: fields that were not read, and intervals that cannot be kept.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? Notes { get; init; }
}

/// <summary>A learned link: posterior means, each with its standard deviation.</summary>
/// <param name="Alpha">The chance that the link stays good.</param>
/// <param name="AlphaError">Its standard deviation.</param>
/// <param name="Beta">The chance that the link stays bad.</param>
/// <param name="BetaError">Its standard deviation.</param>
/// <param name="Delivery">The long-run share of slots in which the link is good.</param>
/// <param name="DeliveryError">Its standard deviation.</param>
internal sealed record EstimateInfo(double Alpha, double AlphaError, double Beta, double BetaError, double Delivery, double DeliveryError)
{
    public static EstimateInfo Of(LinkEstimate link) => new(
        Round(link.Alpha.Mean), Round(link.Alpha.Deviation), Round(link.Beta.Mean), Round(link.Beta.Deviation),
        Round(link.Delivery.Mean), Round(link.Delivery.Deviation));

    private static double Round(double value) => Math.Round(value, 4);
}

/// <summary>One page of a cell's devices.</summary>
/// <param name="Total">The number of devices that match the filter, on all pages.</param>
/// <param name="Offset">The number of them before this page.</param>
/// <param name="Limit">The most that this page may hold.</param>
/// <param name="Devices">The devices.</param>
internal sealed record DevicePage(int Total, int Offset, int Limit, DeviceInfo[] Devices)
{
    /// <summary>True if a filter chose the devices. A PUT refuses such a listing, as it would remove all others.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public bool? Filtered { get; init; }
}

/// <summary>What an import did.</summary>
/// <param name="Added">The number of new devices.</param>
/// <param name="Updated">The number of devices that the cell already had.</param>
/// <param name="Notes">What was assumed or left out in reading the file, such as columns without a meaning.</param>
internal sealed record ImportResult(int Added, int Updated, IReadOnlyList<string> Notes)
{
    /// <summary>In the answer to a PUT, the number of devices that were not listed, and are gone.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? Removed { get; init; }
}

internal readonly record struct DeviceRow(DeviceSpec Spec, long Age, DeviceStatus Status);
