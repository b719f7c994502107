using SchedulerService.Core.Links;

namespace SchedulerService.Core.Tables;

/// <summary>A fixed set of links that stand in for all others, so that any number of links needs a bounded number of tables.</summary>
internal static class SharedLinks
{
    /// <summary>Delivery ratios are evenly spaced in their log-odds, from 0.5% to 99.5%.</summary>
    private const double LogOddsStep = 0.25;
    private const int LogOddsSteps = 21;

    private static readonly double[] Memories =
        [-0.9, -0.75, -0.6, -0.45, -0.3, -0.15, 0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98];

    public static Link Nearest(Link link)
    {
        var steps = Math.Clamp(Math.Round(Math.Log(link.Delivery / (1 - link.Delivery)) / LogOddsStep), -LogOddsSteps, LogOddsSteps);
        var nearest = 0;
        while (nearest + 1 < Memories.Length && link.Memory > (Memories[nearest] + Memories[nearest + 1]) / 2)
        {
            nearest++;
        }

        return Link.FromDelivery(1 / (1 + Math.Exp(-steps * LogOddsStep)), Memories[nearest]);
    }
}
