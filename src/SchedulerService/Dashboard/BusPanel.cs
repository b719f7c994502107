using SchedulerService.Gateway.Latest;

namespace SchedulerService.Dashboard;

/// <summary>What the page shows of a bus whose gateway runs in this process.</summary>
/// <param name="Route">Where the bus is reached.</param>
/// <param name="BusyShare">The share of about the last minute in which a request or the wait for its reply held the line.</param>
internal sealed record BusPanel(string Route, double BusyShare)
{
    public static BusPanel? Of(BusState? bus) => bus is null ? null : new($"{bus.Bus.Route}", bus.Use.BusyShare());
}
