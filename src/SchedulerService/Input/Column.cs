namespace SchedulerService.Input;

/// <summary>A column that a reader understands, by the headers it goes by. The first is its name, and earlier ones are preferred.</summary>
internal sealed record Column(params string[] Headers)
{
    public static Column Device { get; } = new(
        "id", "device", "deviceid", "deveui", "deviceeui", "eui", "mac", "devaddr", "devicename", "name");

    public string Name => Headers[0];

    /// <summary>A header without its case, spaces and punctuation.</summary>
    public static string Normalise(string header) => string.Concat(header.Where(char.IsLetterOrDigit)).ToLowerInvariant();

    /// <summary>Its place among normalised headers, or −1.</summary>
    public int In(string[] normalised) =>
        Headers.Select(header => Array.IndexOf(normalised, header)).FirstOrDefault(place => place >= 0, -1);
}
