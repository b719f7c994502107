namespace SchedulerService.Files.Tables;

/// <summary>What a user says about a file, where it does not tell by itself.</summary>
internal sealed record ReadOptions
{
    /// <summary>The largest size, when it is unpacked.</summary>
    public long MaxBytes { get; init; } = 512 << 20;

    public string? Encoding { get; init; }

    /// <summary>One header, or several separated by commas.</summary>
    public string? IdColumn { get; init; }

    public string? TimeColumn { get; init; }

    public string? OutcomeColumn { get; init; }

    public string? CounterColumn { get; init; }

    /// <summary>The values that mean success, separated by commas.</summary>
    public string? Success { get; init; }

    /// <summary>How this user names an encoding, up to the name. A message says it in the user's own terms.</summary>
    public string EncodingHint { get; init; } = "--encoding ";

    /// <summary>Likewise for the column of ids.</summary>
    public string IdHint { get; init; } = "--id-column ";

    public IEnumerable<Column> NamedColumns =>
        new[] { IdColumn, TimeColumn, OutcomeColumn, CounterColumn }.Concat(IdColumn?.Split(',') ?? []).OfType<string>().Distinct()
            .Select(Column.Named);
}
