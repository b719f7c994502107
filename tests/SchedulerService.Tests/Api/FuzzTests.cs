using System.Text;
using SchedulerService.Files.Fields;
using SchedulerService.Files.Lists;
using SchedulerService.Files.Recordings;
using SchedulerService.Files.Tables;
using SchedulerService.Tests.Input;

namespace SchedulerService.Tests.Api;

/// <summary>Seeded mutations of good input. AOI_TEST_FUZZ multiplies the number of cases.</summary>
public sealed class FuzzTests
{
    private static readonly string[] Splinters =
    [
        "\"", ",", ";", "\t", "\n", "\r", "\0", "{", "}", "[", "]", ":", "null", "true", "-1", "0", "1", "1e999", "1e-320", "NaN",
        "9007199254740993", "65535",
        "4294967295", "%", "%2F", "%00", "%ff", "..", "/", "\\", "\\ud800", "\\u0000", "\uFEFF", "é", "😀", "=", "'", "&", "id", "slot",
        "alpha", " ", "1,000",
    ];

    private static readonly string[] Files =
    [
        "Title\n\nid;alpha;beta;weight;paused\n\"a;1\";0,7;70%;1.500;yes\nb;;;2;\n",
        "slot,a,b\n0,1,0\n1,,1\n2,1,1\n",
        "slot,device,delivered\n5,a,true\n1,a,0\n3,\"b\",1\n",
        "Date Time;DevEUI;Sequence\n23/01/2024 18:13;a;2\n23/01/2024 18:02;a;65535\n02/01/2024 17:02;a;65530\n",
        "ts,unit,status\n1700000000,1,ok\n1700000060,1,timeout\n1700000061,1,ok\n5,1,ok\n1700000120,2,ok",
        "time,a,b\n26.10.2025 02:30,1,0\n26.10.2025 02:00,ok,\n01.01.1970 00:00,1,1\n",
        "devEUI,fCnt\na,5\na,1\na,9\na,2\n",
        "{\"deviceInfo\":{\"devEui\":\"a\"},\"fCnt\":1,\"time\":\"2024-01-01T00:00:00Z\"}\n{\"devEUI\":\"a\",\"fCnt\":4}\n",
    ];

    private static readonly (string Method, string Path, string? Body)[] Requests =
    [
        ("POST", "slot", """{"outcomes":[{"device":"a","delivered":true},{"device":"b","delivered":false}]}"""),
        ("POST", "cells/hall/slot", """{"slot":100,"outcomes":[{"device":"a","delivered":false}]}"""),
        ("PUT", "cells/hall", """{"k":2,"policy":"whittle-like","defaultLink":{"alpha":0.5,"beta":1},"probeShare":0.1}"""),
        ("POST", "cells/hall/devices", """[{"id":"a","alpha":0,"beta":0.5,"weight":2,"paused":false},{"id":"b"}]"""),
        ("POST", "devices", Files[0]),
        ("PUT", "devices/a%2Fb", """{"id":"a/b","alpha":0.5,"beta":0.5,"weight":1}"""),
        ("GET", "cells/hall/devices?offset=1&limit=2&sort=age&status=active&format=csv", null),
        ("GET", "devices?offset=2147483647&limit=10000&sort=age", null),
        ("GET", "index?alpha=0.5&beta=0.5&age=5&sinceFailure=1", null),
        ("GET", "cells/hall/bound", null),
        ("GET", "dashboard/cells/hall", null),
        ("GET", "dashboard/app.js", null),
        ("GET", "swagger/index.html", null),
        ("DELETE", "cells/hall/devices/b", null),
    ];

    [Fact]
    public void A_file_is_either_read_or_refused()
    {
        var random = new Random(1);
        var read = Enumerable.Range(0, 20_000 * FuzzEffort).Sum(round => ReadOrRefuse(Mutate(Files[round % Files.Length], random)));

        Assert.True(read > 2000);
    }

    [Fact]
    public void So_is_a_damaged_export()
    {
        var random = new Random(3);
        var exports = Directory.GetFiles(ExportTests.Folder).Order(StringComparer.Ordinal).Select(File.ReadAllBytes).ToList();
        var read = Enumerable.Range(0, 3000 * FuzzEffort).Sum(round =>
        {
            var export = exports[round % exports.Count];
            return ReadOrRefuse(Mutate(export[..(random.Next(3) > 0 ? export.Length : random.Next(export.Length))], random));
        });

        Assert.True(read > 1000);
    }

    [Fact]
    public async Task No_request_gets_a_500_and_the_store_opens_afterwards()
    {
        await using var service = new TestService();
        var (random, served) = (new Random(2), 0);
        for (var round = 0; round < 6000 * FuzzEffort; round++)
        {
            var (method, path, body) = Requests[random.Next(Requests.Length)];
            var inPath = body is null || random.Next(5) == 0;
            var text = inPath ? Encoding.UTF8.GetString(Mutate(path, random)) : path;
            var type = body == Files[0] ? "text/csv"
                : random.Next(20) > 0 ? "application/json"
                : $"application/json; charset=x{random.Next(3)}";
            var content = body is null ? null : Http.Bytes(inPath ? Encoding.UTF8.GetBytes(body) : Mutate(body, random), type);

            // The address is fixed first, so that no mutation can name another host.
            var reply = await service.Http.Send(method, $"{service.Http.BaseAddress}{text}", content);

            Assert.True(reply.Status < 500, $"{method} {text}: {reply.Text}\n{service.Log.LastOrDefault()}");
            served += reply.Status < 300 ? 1 : 0;
        }

        var cells = (await service.Http.Get("cells")).Json.AsArray().Count;
        await service.Restart();
        Assert.Equal(cells, (await service.Http.Get("cells")).Json.AsArray().Count);
        Assert.True(served > 500);
    }

    /// <summary>The number of devices that the bytes give as a list and as a recording.</summary>
    private static int ReadOrRefuse(byte[] bytes)
    {
        return Try(file => DeviceList.Read(file, limit: 100).Devices.Length) + Try(file => RecordingFile.Read(file).Links.Count);

        int Try(Func<UserFile, int> read)
        {
            try
            {
                return read(UserFile.Of(bytes));
            }
            catch (Exception exception)
            {
                Assert.True(exception is InputException, $"{exception}\n{Encoding.UTF8.GetString(bytes)}\n{Convert.ToHexString(bytes)}");
                return 0;
            }
        }
    }

    private static byte[] Mutate(string text, Random random) => Mutate(Encoding.UTF8.GetBytes(text), random);

    private static byte[] Mutate(byte[] original, Random random)
    {
        List<byte> bytes = [.. original];
        for (var edits = random.Next(4); edits > 0 && bytes.Count > 0; edits--)
        {
            var place = random.Next(bytes.Count);
            bytes.RemoveRange(place, random.Next(2) * random.Next(Math.Min(6, bytes.Count - place) + 1));
            bytes.InsertRange(
                place, random.Next(6) == 0 ? [(byte)random.Next(256)] : Encoding.UTF8.GetBytes(Splinters[random.Next(Splinters.Length)]));
        }

        return [.. bytes];
    }
}
