using SchedulerService.Files.Fields;
using SchedulerService.Files.Tables;

namespace SchedulerService.Files.Lists;

/// <summary>The devices of a file, which is read whole or not at all.</summary>
internal sealed record DeviceList(DeviceUpdate[] Devices)
{
    /// <summary>Whether the file says of itself that there are more devices than it holds.</summary>
    public bool IsOnePage { get; init; }

    /// <summary>Whether it is marked as a listing that a filter has chosen from the devices of a cell.</summary>
    public bool IsFiltered { get; init; }

    /// <summary>Whether it is a plain array, so that having no devices cannot be a mishap.</summary>
    public bool IsArray { get; init; }

    /// <summary>With <paramref name="isJson"/>, a text that is no JSON is refused as such, and not tried as CSV.</summary>
    public static DeviceList Read(UserFile file, int limit, bool isJson = false)
    {
        var mayBeOurs = !file.IsWorkbook && (isJson || TableFile.StartsAsJson(file));
        var list = (mayBeOurs ? JsonList.TryRead(file, limit) : null) ?? DeviceSheet.Read(file, limit);
        if (list.IsOnePage)
        {
            file.Notes.Add("This is one page of a longer list.");
        }

        return list;
    }

    /// <summary>Takes in what the objects around the rows say about them.</summary>
    public DeviceList Within(JsonWrappers wrappers, int rows)
    {
        if (wrappers.SetFlags.FirstOrDefault(DryRunWords.MayMeanFlag) is { } flag)
        {
            throw InputException.Invalid(Problems.Tame(flag), $"A list has no such field. {DryRunWords.Advice}");
        }

        return this with { IsOnePage = wrappers.Total > rows, IsFiltered = wrappers.SetFlags.Contains("filtered") };
    }
}
