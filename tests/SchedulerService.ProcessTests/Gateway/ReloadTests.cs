using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;

namespace SchedulerService.ProcessTests.Gateway;

public sealed class ReloadTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_reload_restarts_only_the_buses_that_have_changed_and_a_bad_file_changes_nothing()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGHUP.");
        using var taken = new TcpListener(IPAddress.Loopback, port: 0);
        taken.Start();
        string[] flags = ["--simulate", "--urls", "http://127.0.0.1:0", "--data-dir", _folder["data"]];
        var file = Write(Bus("steady", "a"), Bus("changed", "b"), Bus("removed", "c"));
        using var gateway = await ServiceProcess.Of(new Child("dotnet", [ServiceProcess.Executable, "poll", file, .. flags]));
        await gateway.Child.Printed("\"device\":\"c\"");

        await Reload("line 5: .*'metre'", Bus("steady", "a"), Bus("changed", "wrong", model: "metre"));
        var serve = $"serve: {{ listen: '{taken.LocalEndpoint}' }},";
        await Reload("not reloaded.*cannot listen", Bus("steady", "a"), Bus("changed", "wrong", serve));
        await gateway.Child.Printed("(?s)cannot listen.*\"device\":\"c\"");
        await Reload("unchanged: 1; new or changed: 2; removed: 1", Bus("steady", "a"), Bus("changed", "d"), Bus("added", "e"));
        await Task.WhenAll(gateway.Child.Printed("\"device\":\"d\""), gateway.Child.Printed("\"device\":\"e\""));

        await gateway.Http.GetWhen("cells/changed-simulated/devices/d", _ => true);
        Assert.Single((await gateway.Http.Get("cells/changed-simulated/devices"))["devices"]!.AsArray());
        Assert.DoesNotContain("\"device\":\"wrong\"", gateway.Child.Output);

        // A bus that was started again would have read this value a second time.
        await gateway.Child.Printed("\"device\":\"a\",\"values\":{\"serial\"");
        Assert.Single(Regex.Matches(gateway.Child.Output, "\"device\":\"a\",\"values\":{\"serial\""));
        await gateway.Child.Signal("TERM");
        Assert.Equal(0, await gateway.Child.Exit());

        async Task Reload(string expected, params string[] buses)
        {
            Write(buses);
            await gateway.Child.Signal("HUP");
            await gateway.Child.Printed(expected);
        }
    }

    private static string Bus(string name, string device, string keys = "", string model = "meter") =>
        $"  - {{ name: {name}, tcp: {name}, timeout: 1min, minInterval: 50ms, {keys} "
        + $"devices: [{{ id: {device}, unit: 1, model: {model} }}] }}";

    private string Write(params string[] buses) => _folder.Write("plant.yaml", $$"""
        models: { meter: [{ name: n, table: input, address: 0, type: u16 },
            { name: serial, table: input, address: 9, type: u16, every: once }] }
        buses:
        {{string.Join('\n', buses)}}
        """);
}
