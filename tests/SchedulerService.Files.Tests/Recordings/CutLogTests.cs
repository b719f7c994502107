using System.Text;
using SchedulerService.Files.Fields;
using SchedulerService.Files.Lists;
using SchedulerService.Files.Recordings;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Tests.Recordings;

public sealed class CutLogTests
{
    private const string Pretty = "{\n  \"slot\": #,\n  \"device\": \"Küche\",\n  \"rx\": [\n    {}\n  ],\n  \"delivered\": true\n}";
    private const string Line = """{"slot":#,"device":"Küche","rx":[{"snr":-1.5e1},{}],"meta":{"a":"\"{"},"delivered":true}""";

    [Theory]
    [InlineData(Line, "\n", 4)]
    [InlineData(Line, "\r\n", 4)]
    [InlineData(Line, "\0\0\0\n", 4)]
    [InlineData(Line, "", 3)]
    [InlineData("polls/bus " + Line, "\n", 4)]
    [InlineData(Pretty, "\n", 4)]
    public void A_record_that_is_cut_at_any_byte_is_passed_over_and_named(string record, string afterCut, int leastKept)
    {
        var records = Enumerable.Range(1, 5).Select(slot => Encoding.UTF8.GetBytes(record.Replace("#", $"{slot}") + "\n")).ToList();
        foreach (var place in (int[])[0, 2, 3])
        {
            var line = (place * records[0].Count(each => each == '\n')) + 1;
            var isLastLine = place == 3 && afterCut == "";
            for (var length = record.IndexOf('{') + 6; length < records[place].Length - 1; length++)
            {
                byte[] cut = [.. records[place][..length], .. Encoding.UTF8.GetBytes(afterCut)];
                var file = UserFile.Of(records.Select((whole, number) => number == place ? cut : whole).SelectMany(each => each).ToArray());

                var link = Assert.Single(RecordingFile.Read(file).Links);

                Assert.Equal("Küche", link.Id);
                Assert.InRange(link.Observations.Count, leastKept, 4);
                Assert.Contains(isLastLine ? "1 cut off" : $"1 cut off (line {line})", file.Notes[1]);
            }
        }
    }

    [Theory]
    [InlineData(100, 10)]
    [InlineData(12_000, 12)]
    public void Only_a_few_lines_may_be_cut_off(int lines, int most)
    {
        var file = Log(lines, cutLines: most);
        RecordingFile.Read(file);

        Assert.Contains($"{most} cut off (lines 2, 4, 6, ", file.Notes[1]);
        Assert.Contains($"At most {most} ", Assert.Throws<InputException>(() => RecordingFile.Read(Log(lines, most + 1))).Message);
    }

    [Fact]
    public void A_line_that_is_wrong_rather_than_cut_is_refused_and_so_is_a_list_of_devices_with_a_cut_line()
    {
        var wrong = Text(string.Join('\n', Line.Replace('#', '1'), Line.Replace("#", "oops"), Line.Replace('#', '3')));
        var list = Text("{\"id\":\"a\"}\n{\"id\":\"b\"}\n{\"id\":\"c\n{\"id\":\"d\"}\n");

        Assert.StartsWith("row 2:", Assert.Throws<InputException>(() => RecordingFile.Read(wrong)).Message);
        Assert.StartsWith("row 3:", Assert.Throws<InputException>(() => DeviceList.Read(list, limit: 10)).Message);
    }

    private static UserFile Log(int lines, int cutLines) => Text(string.Join(
        '\n',
        Enumerable.Range(1, lines).Select(line => line % 2 == 0 && line <= 2 * cutLines ? "{\"slot" : Line.Replace("#", $"{line}"))));

    private static UserFile Text(string text) => UserFile.Of(Encoding.UTF8.GetBytes(text));
}
