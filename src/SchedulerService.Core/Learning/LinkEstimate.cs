namespace SchedulerService.Core.Learning;

/// <summary>A posterior mean and standard deviation.</summary>
internal readonly record struct Uncertain(double Mean, double Deviation);

/// <summary>What the polls of a device say about its link.</summary>
internal readonly record struct LinkEstimate(Uncertain Alpha, Uncertain Beta, Uncertain Delivery);
