namespace SchedulerService.ProcessTests.Gateway;

/// <summary>Gives each test of a class a running broker of its own.</summary>
[Collection(BesideTheOthers)]
public abstract class BrokerFixture : IAsyncLifetime
{
    /// <summary>The tests of this collection start no gateway process and mostly wait, so they run while the others take turns.</summary>
    public const string BesideTheOthers = "Tests that mostly wait for a broker";

    private readonly TempFolder _folder = new();

    protected BrokerFixture() => Broker = new Mosquitto(_folder);

    private protected Mosquitto Broker { get; }

    public async ValueTask InitializeAsync() => await Broker.Start();

    public ValueTask DisposeAsync()
    {
        Broker.Dispose();
        _folder.Dispose();
        GC.SuppressFinalize(this);
        return ValueTask.CompletedTask;
    }
}
