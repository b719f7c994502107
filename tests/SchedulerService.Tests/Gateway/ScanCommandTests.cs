using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using SchedulerService.Gateway.Modbus;
using SchedulerService.Tests.Cli;
using SchedulerService.Tests.Gateway.Fakes;
using static SchedulerService.Tests.Gateway.MadeUpSunSpec;

namespace SchedulerService.Tests.Gateway;

public sealed class ScanCommandTests
{
    [Fact]
    public async Task Scan_and_then_poll_read_a_made_up_device()
    {
        var values = await ScanAndPollAsync(At(40_000, Common(), Inverter, Mppt(inputs: 8), End));

        Assert.Equal(
            ["Acme", "2300", "MPPT", "null", "800"],
            ((string[])["common.Mn", "inverter.W", "inverter.St", "inverter.Hz", "mppt.module8.DCW"]).Select(name => values[name]));
    }

    [Fact]
    public async Task Scan_and_then_poll_give_the_values_that_pysunspec2_reads_from_real_devices()
    {
        var files = Directory.GetFiles(Recording("sunspec"), "*.json");

        Assert.NotEmpty(files);
        foreach (var file in files)
        {
            var dump = JsonNode.Parse(await File.ReadAllTextAsync(file, Cancellation))!;
            var words = ((string)dump["words"]!).Split(' ').Select(word => Convert.ToUInt16(word, 16));
            var expected = dump["values"]!.AsObject().ToDictionary(each => each.Key, each => TextOf(each.Value!));

            var values = await ScanAndPollAsync(new MadeUpSunSpec((int)dump["first"]!, words));

            // The dumps leave out enumerations, bit fields and the ids of a model's parts. Anything else that they lack must be null.
            var read = values.Where(each => each.Value != "null" && !Regex.IsMatch(each.Key, @"(St|Sta|Vnd\d?|Evt\d?|\.ID|_Mod|Set)$"));
            Assert.Equal(
                expected.Select(each => $"{Path.GetFileName(file)} {each.Key} {each.Value}").Order(),
                read.Select(each => $"{Path.GetFileName(file)} {each.Key} {AsIn(dump["values"]![each.Key], each.Value)}").Order());
        }

        static string TextOf(JsonNode value) => AsIn(value, value.ToString());

        static string AsIn(JsonNode? expected, string text) => expected?.GetValueKind() == JsonValueKind.Number
            ? double.Parse(text, CultureInfo.InvariantCulture).ToString("G12", CultureInfo.InvariantCulture)
            : text;
    }

    [Theory]
    [InlineData("Give exactly one of")]
    [InlineData("Give exactly one of", "--tcp", "plc", "--serial", "COM1")]
    [InlineData("only for --serial", "--tcp", "plc", "--baud", "9600")]
    [InlineData("--tcp: An IPv4 address has four numbers", "--tcp", "127.0.1")]
    [InlineData("--rtu-over-tcp: 'COM1' is a serial port, which goes under --serial.", "--rtu-over-tcp", "COM1")]
    [InlineData("--parity: Expected one of none, even, odd", "--serial", "COM1", "--parity", "mark")]
    [InlineData("--units: Expected ids from 1 to 255", "--serial", "COM1", "--units", "0..5")]
    [InlineData("--units: Expected ids from 0 to 255", "--tcp", "plc", "--units", "1..")]
    [InlineData("no-such-port cannot be opened", "--serial", "no-such-port")]
    public Task Bad_flags_get_a_message_that_names_the_cause(string cause, params string[] flags) => Tool.Fail(cause, ["scan", .. flags]);

    private static async Task<Dictionary<string, string>> ScanAndPollAsync(MadeUpSunSpec device)
    {
        using var folder = new TempFolder();
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        new Thread(() => Serve(listener, device)) { IsBackground = true }.Start();

        var plant = await Tool.Succeed("scan", "--tcp", listener.LocalEndpoint.ToString()!, "--units", "1");
        var table = await Tool.Succeed("poll", folder.Write("plant.yaml", plant + "    timeout: 30s\n"), "--once");

        var rows = table.Split('\n').Select(row => row.Split('|', StringSplitOptions.TrimEntries)).Where(cells => cells.Length > 5);
        return rows.Skip(2).ToDictionary(cells => cells[4], cells => cells[5]);
    }

    /// <summary>It has a thread of its own, so that a busy thread pool cannot delay a reply.</summary>
    private static void Serve(TcpListener listener, MadeUpSunSpec device)
    {
        try
        {
            while (true)
            {
                using var stream = new NetworkStream(listener.AcceptSocket(), ownsSocket: true);
                var frame = new byte[TcpFrame.HeaderLength + 5];
                while (stream.ReadAtLeast(frame, frame.Length, throwOnEndOfStream: false) == frame.Length)
                {
                    var asked = new Asked(At: 0, frame, IsRtu: false);
                    stream.Write(asked.Framed(device.Answer(asked.Request)));
                }
            }
        }
        catch (Exception exception) when (exception is IOException or SocketException or InvalidOperationException)
        {
            // The test is over.
        }
    }
}
