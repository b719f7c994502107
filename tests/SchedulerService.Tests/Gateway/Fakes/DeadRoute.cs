using SchedulerService.Gateway.Modbus;

namespace SchedulerService.Tests.Gateway.Fakes;

/// <summary>A bus that can never be opened.</summary>
internal sealed record DeadRoute : Route
{
    public override bool IsRtu => false;

    public override bool IsNetwork => true;

    public override Wire Open(CancellationToken cancellation) => throw new IOException("The cable is out.");
}
