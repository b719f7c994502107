using SchedulerService.Hosting;

namespace SchedulerService.Tests.Hosting;

public sealed class SystemdUnitTests
{
    [Fact]
    public void The_two_units_share_no_port_folder_or_user()
    {
        var service = ResourcesOf("aoi-scheduler");
        var gateway = ResourcesOf("aoi-gateway");

        Assert.Empty(service.Intersect(gateway));
    }

    private static string[] ResourcesOf(string name)
    {
        var lines = File.ReadAllLines(Path.Combine(Root, "deploy", "systemd", $"{name}.service"));
        var url = ValueOf("Environment=ASPNETCORE_URLS") ?? ServiceHost.DefaultUrl;
        Assert.EndsWith($"--data-dir /var/lib/{ValueOf("StateDirectory")}", ValueOf("ExecStart"));

        // A dynamic user is named after its unit.
        var user = ValueOf("User") ?? (ValueOf("DynamicUser") == "yes" ? name : "root");
        return [$"port {new Uri(url).Port}", $"state {ValueOf("StateDirectory")}", $"folder {ValueOf("WorkingDirectory")}", $"user {user}"];

        string? ValueOf(string key) =>
            lines.SingleOrDefault(line => line.StartsWith($"{key}=", StringComparison.Ordinal))?[(key.Length + 1)..];
    }
}
