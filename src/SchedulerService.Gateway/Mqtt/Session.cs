namespace SchedulerService.Gateway.Mqtt;

/// <summary>One open connection, as the parts that subscribe to something see it.</summary>
/// <param name="Connection">The connection.</param>
/// <param name="Topic">The start of the gateway's topics.</param>
/// <param name="Owners">Tells whose a bus is.</param>
/// <param name="Settled">Completes once the other gateways and the earlier runs are known, which may be never.</param>
/// <param name="Cleared">Completes after that with the statuses that earlier runs had left, and that are now being cleared.</param>
/// <param name="Ended">Is cancelled when the connection is lost, or when the gateway begins to leave it.</param>
internal sealed record Session(
    BrokerConnection Connection, string Topic, BusOwners Owners, Task Settled, Task<List<string>> Cleared, CancellationToken Ended);
