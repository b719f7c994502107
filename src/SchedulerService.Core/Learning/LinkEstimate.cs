using SchedulerService.Core.Links;

namespace SchedulerService.Core.Learning;

/// <summary>A posterior mean and standard deviation.</summary>
internal readonly record struct Uncertain(double Mean, double Deviation);

/// <summary>What the polls of a device say about its link.</summary>
internal readonly record struct LinkEstimate(Uncertain Alpha, Uncertain Beta, Uncertain Delivery)
{
    private static readonly Moments Alphas = new(link => link.Alpha);
    private static readonly Moments Betas = new(link => link.Beta);
    private static readonly Moments Deliveries = new(link => link.Delivery);

    /// <summary>Works out the estimate from a weight for each of the <see cref="CandidateLinks"/>.</summary>
    public static LinkEstimate Of(ReadOnlySpan<float> weights) =>
        new(Alphas.Under(weights), Betas.Under(weights), Deliveries.Under(weights));

    private sealed class Moments(Func<Link, double> quantity)
    {
        private readonly float[] _values = [.. CandidateLinks.All.Select(link => (float)quantity(link))];
        private readonly float[] _squares = [.. CandidateLinks.All.Select(link => (float)Math.Pow(quantity(link), 2))];

        public Uncertain Under(ReadOnlySpan<float> weights)
        {
            double mean = Weights.Dot(weights, _values);
            return new(mean, Math.Sqrt(Math.Max(0, Weights.Dot(weights, _squares) - (mean * mean))));
        }
    }
}
